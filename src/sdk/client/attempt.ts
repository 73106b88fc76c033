import { MusterError } from './errors.ts';
import type { ErrorBody } from './generated.ts';
import type { Settings } from './options.ts';

export interface Call {
  method: string;
  url: string;
  headers: Headers;
  body: string | undefined;
  signal: AbortSignal | undefined;
}

/** One request. It gives the answer's JSON, or throws a `MusterError`, or the reason of the caller's signal. */
export async function attempt({ fetch, timeoutMs }: Settings, { url, signal, ...request }: Call): Promise<unknown> {
  signal?.throwIfAborted();
  const deadline = new AbortController();
  const abort = (): void => deadline.abort();
  const timer = setTimeout(abort, timeoutMs);
  signal?.addEventListener('abort', abort);
  let response: Response;
  let text: string;
  try {
    // A redirect would turn a POST into a GET, whose answer could pass for success.
    response = await fetch(url, { ...request, redirect: 'manual', signal: deadline.signal });
    text = await response.text();
  } catch (error) {
    signal?.throwIfAborted();
    const { origin } = new URL(url);
    if (deadline.signal.aborted) throw new MusterError('timeout', `${origin} did not answer within ${timeoutMs} ms.`);
    // fetch says only "fetch failed"; the cause says why.
    const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
    throw new MusterError('network_error', `No answer from ${origin}: ${codeOf(cause) ?? String(cause)}`, { cause });
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', abort);
  }
  return readAnswer(response, text);
}

export function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}

function readAnswer({ ok, status, headers }: Response, text: string): unknown {
  const json = parseObject(text);
  if (status === 204 || (ok && json)) return json;
  const known = {
    status,
    requestId: headers.get('x-request-id') ?? undefined,
    retryAfterMs: parseRetryAfter(headers.get('retry-after')),
  };
  const { error, error_description, details, currentETag }: Partial<ErrorBody> = json ?? {};
  if (error && error_description) throw new MusterError(error, error_description, { ...known, details, currentETag });
  const message = `The answer, with status ${status}, is not Muster’s. Check the issuer’s URL, and any proxy.`;
  throw new MusterError('unexpected_response', message, known);
}

function parseObject(text: string): object | undefined {
  try {
    const value: unknown = JSON.parse(text);
    return (typeof value === 'object' && value) || undefined;
  } catch {
    return undefined;
  }
}

function parseRetryAfter(header: string | null): number | undefined {
  if (!header) return undefined;
  const wait = /^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(wait) ? undefined : Math.max(0, wait);
}
