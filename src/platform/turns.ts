interface Bounds {
  atOnce: number;
  mayWait: number;
  refusal(): Error;
}

// The share of its time that the event loop may be busy before these tasks make way for other requests.
const BUSY = 0.7;

/**
 * Lets a few tasks run at once and a bounded number wait. The rest are refused straight away.
 * While the process is busy, a queue moves at half speed, so that a flood of these leaves room for everything else.
 */
export function takingTurns({ atOnce, mayWait, refusal }: Bounds): <T>(task: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (task) => {
    if (running < atOnce) running++;
    else if (waiting.length < mayWait) await new Promise<void>((turn) => waiting.push(turn));
    else throw refusal();
    const before = performance.eventLoopUtilization();
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      const { utilization, idle, active } = performance.eventLoopUtilization(before);
      if (!next) running--;
      else if (utilization > BUSY) setTimeout(next, idle + active);
      else next();
    }
  };
}
