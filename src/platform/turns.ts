import { Lanes } from './lanes.ts';

interface Waiter {
  begin(): void;
  refuse(error: Error): void;
}

interface Bounds {
  atOnce: number;
  mayWait: number;
  refusal(): Error;
}

// The share of its time that the event loop may be busy before these tasks make way for other requests.
const BUSY = 0.7;

/**
 * Lets a few tasks run at once and a bounded number wait. The parties that wait are served in turn, and when there is no
 * room it is the one with the most waiting that is refused.
 * While the process is busy, a queue moves at half speed, so that a flood of these leaves room for everything else.
 */
export function takingTurns({
  atOnce,
  mayWait,
  refusal,
}: Bounds): <T>(task: () => Promise<T>, party?: string) => Promise<T> {
  const waiting = new Lanes<Waiter>();
  let running = 0;
  return async (task, party = '') => {
    if (waiting.size >= mayWait) waiting.makeRoomFor(party)?.refuse(refusal());
    if (running < atOnce) running++;
    else if (waiting.size < mayWait) await new Promise<void>((begin, refuse) => waiting.add(party, { begin, refuse }));
    else throw refusal();
    const before = performance.eventLoopUtilization();
    try {
      return await task();
    } finally {
      const next = waiting.takeNext()?.begin;
      const { utilization, idle, active } = performance.eventLoopUtilization(before);
      if (!next) running--;
      else if (utilization > BUSY) setTimeout(next, idle + active);
      else next();
    }
  };
}
