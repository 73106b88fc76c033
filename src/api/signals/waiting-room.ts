import { NEW_SIGNALS } from '../../journal/signals.ts';
import { Lanes } from '../../platform/lanes.ts';
import type { Platform } from '../../platform/platform.ts';

// A poll that waits counts among the requests under way, and must leave room for the others.
const SEATS = 256;
/** How often the database is asked, in milliseconds, for what Redis did not or could not announce. */
const LOOK_EVERY = 250;

export interface Seat {
  /** Until there may be something newer than this version, or the time is up. */
  wait(version: number, milliseconds: number): Promise<void>;
  wake(): void;
  /** Whether it has gone to a client that held fewer. */
  isLost(): boolean;
  leave(): void;
}

interface Waiter {
  issuerId: string;
  version: number;
  lost: boolean;
  wake(): void;
}

/** Where this process's long polls wait. They hold no database connection, and share one query. */
export class WaitingRoom {
  readonly #platform: Platform;
  readonly #waiters = new Lanes<Waiter>();
  #looking = false;

  constructor(platform: Platform) {
    this.#platform = platform;
    platform.wakeups.on(NEW_SIGNALS, (issuerId) => this.#wake((waiter) => waiter.issuerId === issuerId));
    platform.wakeups.stopping.addEventListener('abort', () => this.#wake(() => true));
  }

  /** Take it before the first read, so that no news falls between that and the wait. Undefined when the room is full. */
  takeSeat(issuerId: string, clientId: string): Seat | undefined {
    if (this.#waiters.size >= SEATS) {
      const unseated = this.#waiters.makeRoomFor(clientId);
      if (!unseated) return undefined;
      unseated.lost = true;
      unseated.wake();
    }
    let woken = false;
    let endWait = (): void => {};
    const wake = (): void => {
      woken = true;
      endWait();
    };
    const waiter = { issuerId, version: Number.POSITIVE_INFINITY, lost: false, wake };
    this.#waiters.add(clientId, waiter);
    this.#keepLooking();
    return {
      wake,
      isLost: () => waiter.lost,
      leave: () => this.#waiters.delete(clientId, waiter),
      async wait(version, milliseconds) {
        waiter.version = version;
        const timer = setTimeout(wake, milliseconds);
        if (!woken) {
          await new Promise<void>((resolve) => {
            endWait = resolve;
          });
        }
        clearTimeout(timer);
        woken = false;
      },
    };
  }

  #wake(isMeant: (waiter: Waiter) => boolean): void {
    for (const waiter of this.#waiters) if (isMeant(waiter)) waiter.wake();
  }

  #keepLooking(): void {
    if (this.#looking || this.#waiters.size === 0) return;
    this.#looking = true;
    setTimeout(async () => {
      // A poll that cannot read either is refused, which tells its receiver that it is cut off.
      await this.#look().catch(() => this.#wake(() => true));
      this.#looking = false;
      this.#keepLooking();
    }, LOOK_EVERY).unref();
  }

  async #look(): Promise<void> {
    const issuerIds = [...new Set([...this.#waiters].map(({ issuerId }) => issuerId))];
    if (issuerIds.length === 0) return;
    const rows = await this.#platform
      .db<{ issuer_id: string; version: number }>('claims_versions')
      .whereIn('issuer_id', issuerIds);
    const versions = new Map(rows.map((row) => [row.issuer_id, row.version]));
    this.#wake(({ issuerId, version }) => (versions.get(issuerId) ?? 0) > version);
  }
}
