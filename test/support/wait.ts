import { setTimeout as sleep } from 'node:timers/promises';

/** Resolves to the first truthy result. The limit only stops a hang; nothing here measures speed. */
export async function eventually(check, what = 'the condition', limit = 20_000) {
  const deadline = performance.now() + limit;
  for (let pause = 2; ; pause = Math.min(2 * pause, 25)) {
    const result = await check();
    if (result) return result;
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
    await sleep(pause);
  }
}

export const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));

export async function rejection(promise) {
  const outcome = await promise.then(
    (value) => ({ value }),
    (error) => ({ error }),
  );
  if (!outcome.error) throw new Error(`Expected a refusal, and got ${JSON.stringify(outcome.value)}`);
  return outcome.error;
}
