import { setTimeout as sleep } from 'node:timers/promises';

const MAX_TURNS = 20_000;
const PAUSE = 25;

/** Runs each check's workers, one turn after another, until stopped. A worker that throws ends, and fails its check. */
export function startLoad(checks) {
  let stopped = false;
  const failures = new Map(checks.map((check) => [check, []]));
  const work = async (worker) => {
    for (let turn = 0; !stopped; turn++) {
      if (turn === MAX_TURNS) throw new Error('it used up its turns before the faults were over');
      await worker(turn);
      await sleep(PAUSE);
    }
  };
  const running = checks.flatMap((check) =>
    (check.workers ?? []).map((worker) =>
      work(worker).catch((error) => failures.get(check).push(`A worker stopped: ${error.message}`)),
    ),
  );
  return async () => {
    stopped = true;
    await Promise.all(running);
    return failures;
  };
}
