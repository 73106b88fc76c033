import type { Platform } from './platform.ts';

export interface Job {
  name: string;
  /** How long it rests between runs, unless woken by name. */
  interval: number;
  /** Resolves to true when there is more to do at once. */
  run(): Promise<boolean>;
  /** Waits for, or aborts, whatever `run` left under way. */
  stop?(): Promise<void>;
}

/** Runs a job over and over, never two runs at once. Returns the function that stops it. */
export function startJob({ log, wakeups }: Platform, job: Job): () => Promise<void> {
  let stopped = false;
  let woken = false;
  let endRest = (): void => {};
  const wake = (): void => {
    woken = true;
    endRest();
  };
  const rest = (): Promise<void> =>
    new Promise((resolve) => {
      const timer = setTimeout(resolve, woken ? 0 : job.interval);
      endRest = () => {
        clearTimeout(timer);
        setImmediate(resolve);
      };
    });
  const loop = async (): Promise<void> => {
    while (!stopped) {
      woken = false;
      try {
        if (await job.run()) woken = true;
      } catch (error) {
        log.error({ err: error, job: job.name }, 'a background job failed and will run again');
      }
      await rest();
    }
  };
  wakeups.on(job.name, wake);
  const running = loop();
  return async () => {
    stopped = true;
    wake();
    await running;
    await job.stop?.();
  };
}
