import { attempt, type Call, codeOf } from './attempt.ts';
import { MusterError } from './errors.ts';
import type { Settings } from './options.ts';

const FIRST_PAUSE = 250;
const PASSING_FAULTS = [500, 502, 503, 504];

/** Sends a call, and sends it again only while that cannot make a change twice or undo someone else's. */
export async function send(settings: Settings, call: Call): Promise<unknown> {
  for (let retry = 0; ; retry++) {
    try {
      return await attempt(settings, call);
    } catch (error) {
      if (!(error instanceof MusterError)) throw error;
      error.idempotencyKey = call.headers.get('idempotency-key') ?? undefined;
      const asked = error.retryAfterMs ?? 0;
      if (retry >= settings.retries || asked > settings.maxWaitMs || !mayRetry(call, error)) throw error;
      // Spread out, so that clients that failed together do not come back together.
      const backoff = FIRST_PAUSE * 2 ** retry * (0.5 + Math.random() / 2);
      await pause(Math.min(asked + backoff, settings.maxWaitMs), call.signal);
    }
  }
}

function mayRetry({ method, headers }: Call, { status, cause, retryAfterMs }: MusterError): boolean {
  const neverRan = status === 429 || codeOf(cause) === 'ECONNREFUSED';
  if (neverRan) return true;
  // Even a 503 may follow a commit, and PUT, PATCH and DELETE have no key by which Muster would know a repeat.
  if (method !== 'GET' && !headers.has('idempotency-key')) return false;
  const firstStillRuns = status === 409 && retryAfterMs !== undefined;
  return status === undefined || PASSING_FAULTS.includes(status) || firstStillRuns;
}

/** Ends early on the signal, whose reason the next attempt throws. */
function pause(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, signal?.aborted ? 0 : milliseconds);
    signal?.addEventListener('abort', end);
  });
}
