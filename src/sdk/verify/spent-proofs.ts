import { Ledger } from './ledger.ts';

interface Use {
  /** A user or service, with the client that its token was issued to. */
  caller: string;
  /** The caller with the key that signed the proof. */
  signer: string;
  until: number;
}

/**
 * The DPoP proofs that have been used, in bounded memory. When full it forgets those of whoever sent the most, and
 * from then on refuses their proofs that are as old: first for one key, and then for a caller with too many keys.
 */
export class SpentProofs {
  readonly #capacity: number;
  readonly #proofs = new Map<string, Use>();
  readonly #signerFloors = new Map<string, Use>();
  readonly #callerFloors: Ledger;

  constructor(capacity: number) {
    this.#capacity = capacity;
    this.#callerFloors = new Ledger(capacity);
  }

  /** True at a proof's first use. */
  spend(proof: string, use: Use): boolean {
    if (use.until <= this.#floorFor(use) || (this.#proofs.get(proof)?.until ?? 0) > Date.now()) return false;
    this.#proofs.set(proof, use);
    for (const lost of this.#shed(this.#proofs)) {
      if (lost.until > this.#floorFor(lost)) this.#signerFloors.set(lost.signer, lost);
    }
    for (const lost of this.#shed(this.#signerFloors)) this.#callerFloors.raise(lost.caller, lost.until);
    return true;
  }

  #floorFor({ caller, signer }: Use): number {
    const floors = this.#callerFloors;
    return Math.max(floors.floor, floors.get(caller), this.#signerFloors.get(signer)?.until ?? 0);
  }

  /** Returns what it had to forget before its time. It frees a tenth at once, so that the sorts are rare. */
  #shed(uses: Map<string, Use>): Use[] {
    if (uses.size <= this.#capacity) return [];
    const now = Date.now();
    for (const [key, { until }] of uses) if (until <= now) uses.delete(key);
    const newestFirst = [...uses].sort(([, a], [, b]) => b.until - a.until);
    const lost = inTurns(inTurns(newestFirst, 'signer'), 'caller').slice(Math.ceil(this.#capacity * 0.9));
    for (const [key] of lost) uses.delete(key);
    return lost.map(([, use]) => use);
  }
}

/** Everyone's first entry, then everyone's second, and so on. */
function inTurns(entries: [string, Use][], party: 'caller' | 'signer'): [string, Use][] {
  const counts = new Map<string, number>();
  const rounds: [string, Use][][] = [];
  for (const entry of entries) {
    const round = counts.get(entry[1][party]) ?? 0;
    counts.set(entry[1][party], round + 1);
    rounds[round] ??= [];
    rounds[round].push(entry);
  }
  return rounds.flat();
}
