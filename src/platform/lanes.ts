/** What each party holds of something that all share, oldest first. */
export class Lanes<Item> {
  readonly #lanes = new Map<string, Set<Item>>();
  #size = 0;

  get size(): number {
    return this.#size;
  }

  heldBy(party: string): number {
    return this.#lanes.get(party)?.size ?? 0;
  }

  add(party: string, item: Item): void {
    this.#lanes.set(party, (this.#lanes.get(party) ?? new Set<Item>()).add(item));
    this.#size++;
  }

  delete(party: string, item: Item): void {
    const lane = this.#lanes.get(party);
    if (!lane?.delete(item)) return;
    this.#size--;
    if (lane.size === 0) this.#lanes.delete(party);
  }

  /** Removes one item, from each party in turn. */
  takeNext(): Item | undefined {
    const [party, lane] = this.#lanes.entries().next().value ?? [];
    const [item] = lane ?? [];
    if (party === undefined || !lane || item === undefined) return undefined;
    this.#lanes.delete(party);
    this.#lanes.set(party, lane);
    this.delete(party, item);
    return item;
  }

  /** Removes the newest item of the party that holds the most, if it would still hold no less than `newcomer`. */
  makeRoomFor(newcomer: string): Item | undefined {
    const [party, lane] = this.holdingAtLeast(this.heldBy(newcomer) + 2)[0] ?? [];
    const item = lane && [...lane].at(-1);
    if (party !== undefined && item !== undefined) this.delete(party, item);
    return item;
  }

  /** The party that holds the most comes first. */
  holdingAtLeast(count: number): [party: string, items: ReadonlySet<Item>][] {
    return [...this.#lanes].filter(([, { size }]) => size >= count).sort(([, a], [, b]) => b.size - a.size);
  }

  *[Symbol.iterator](): Iterator<Item> {
    for (const lane of this.#lanes.values()) yield* lane;
  }
}
