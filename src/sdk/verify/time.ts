/** A point in time on two clocks: one can be set back, and the other stands still while the machine sleeps. */
export class Moment {
  readonly #wall = Date.now();
  readonly #steady = performance.now();

  /** In milliseconds, by whichever clock says more. */
  get age(): number {
    return Math.max(Date.now() - this.#wall, performance.now() - this.#steady);
  }
}

/** Ends early, and without an error, when the signal is aborted. */
export function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  if (milliseconds <= 0 || signal?.aborted) return Promise.resolve();
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, milliseconds);
    signal?.addEventListener('abort', end);
  });
}
