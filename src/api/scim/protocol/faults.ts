import { ApiError } from '../../../http/errors.ts';

// Each costs an exception, and a body has room for half a million.
const MAX_FAULTS = 2000;

/**
 * The refusals that a request has earned so far. They wait until it is known whether it takes access away: that must
 * go through whatever else is wrong, since a directory would only repeat the request, or give up.
 */
export class Faults {
  #first: ApiError | undefined;
  #count = 0;

  /** Keeps a refusal. Any other error is ours, and is thrown on. */
  note(error: unknown): undefined {
    if (!(error instanceof ApiError) || error.status >= 500) throw error;
    this.#first ??= error;
    if (++this.#count > MAX_FAULTS) throw this.#first;
  }

  /** What a step gives, or nothing if it is refused. */
  attempt<Item>(step: () => Item[]): Item[] {
    try {
      return step();
    } catch (error) {
      return this.note(error) ?? [];
    }
  }

  throwFirst(): void {
    if (this.#first) throw this.#first;
  }
}
