interface Bounds {
  atOnce: number;
  mayWait: number;
  refusal(): Error;
}

/** Lets a few tasks run at once and a bounded number wait. The rest are refused straight away. */
export function takingTurns({ atOnce, mayWait, refusal }: Bounds): <T>(task: () => Promise<T>) => Promise<T> {
  const waiting: (() => void)[] = [];
  let running = 0;
  return async (task) => {
    if (running < atOnce) running++;
    else if (waiting.length < mayWait) await new Promise<void>((turn) => waiting.push(turn));
    else throw refusal();
    try {
      return await task();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else running--;
    }
  };
}
