/**
 * The highest number seen for each key, in bounded memory. When full it forgets the lowest and raises `floor` to them,
 * so it always knows what it no longer knows.
 */
export class Ledger {
  readonly #numbers = new Map<string, number>();
  readonly #capacity: number;
  #floor = 0;

  constructor(capacity: number) {
    this.#capacity = capacity;
  }

  /** Nothing above this has been forgotten. */
  get floor(): number {
    return this.#floor;
  }

  get(key: string): number {
    return this.#numbers.get(key) ?? 0;
  }

  raise(key: string, number: number): void {
    if (number <= Math.max(this.#floor, this.get(key))) return;
    this.#numbers.set(key, number);
    if (this.#numbers.size <= this.#capacity) return;
    // A tenth at a time, so that the sort is rare.
    const sorted = Float64Array.from(this.#numbers.values()).sort();
    this.forgetUpTo(sorted[Math.floor(sorted.length / 10)] ?? number);
  }

  forgetUpTo(floor: number): void {
    this.#floor = Math.max(this.#floor, floor);
    for (const [key, number] of this.#numbers) if (number <= floor) this.#numbers.delete(key);
  }
}
