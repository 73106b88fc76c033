import type { Settings } from './options.ts';

const TIMEOUT = 5000;

interface Call {
  method?: string;
  headers?: Record<string, string>;
  form?: Record<string, string>;
  json?: object;
  /** How long Muster may hold the request, in milliseconds. */
  wait?: number;
  signal?: AbortSignal;
}

interface Answer<Body> {
  body: Body;
  headers: Headers;
}

export class CallFailed extends Error {
  /** Zero when no answer came. */
  readonly status: number;

  constructor(message: string, status: number, cause?: unknown) {
    super(message, { cause });
    this.status = status;
  }
}

/** Every request to Muster. Addresses are built from the issuer's URL, so the secret can be sent nowhere else. */
export class Muster {
  readonly #settings: Settings;
  #token: string | undefined;

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  async call<Body>(path: string, { method, headers, form, json, wait = 0, signal }: Call = {}): Promise<Answer<Body>> {
    const { issuer, fetch: send } = this.#settings;
    const what = issuer + path.replace(/\?.*/, '');
    signal?.throwIfAborted();
    const deadline = new AbortController();
    const abort = (): void => deadline.abort(new Error('no answer in time'));
    const timer = setTimeout(abort, wait + TIMEOUT);
    signal?.addEventListener('abort', abort);
    try {
      const response = await send(issuer + path, {
        method: method ?? (form || json ? 'POST' : 'GET'),
        headers: { accept: 'application/json', ...(json && { 'content-type': 'application/json' }), ...headers },
        body: form ? new URLSearchParams(form) : JSON.stringify(json),
        redirect: 'manual',
        signal: deadline.signal,
      });
      const text = await response.text();
      if (response.ok) return { body: text && JSON.parse(text), headers: response.headers };
      const said = /"error_description":"((?:[^"\\]|\\.){0,300})/.exec(text)?.[1];
      throw new CallFailed(`${what} answered ${response.status}${said ? `: ${said}` : ''}`, response.status);
    } catch (error) {
      if (error instanceof CallFailed) throw error;
      const cause = error instanceof Error && error.cause instanceof Error ? error.cause : error;
      throw new CallFailed(`Cannot reach ${what} (${cause})`, 0, error);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  }

  /** With the client's secret. */
  async asClient<Body>(path: string, form: Record<string, string>, signal?: AbortSignal): Promise<Body> {
    const { id = '', secret = '' } = this.#settings.client ?? {};
    const authorization = `Basic ${btoa(`${encodeURIComponent(id)}:${encodeURIComponent(secret)}`)}`;
    return (await this.call<Body>(path, { form, headers: { authorization }, signal })).body;
  }

  /** With the client's own token, which is renewed when Muster no longer takes it. */
  async asReceiver<Body>(path: string, call: Call): Promise<Answer<Body>> {
    const kept = this.#token;
    const form = { grant_type: 'client_credentials', scope: 'ssf.manage' };
    this.#token ??= (await this.asClient<{ access_token: string }>('/token', form, call.signal)).access_token;
    try {
      return await this.call(path, { ...call, headers: { ...call.headers, authorization: `Bearer ${this.#token}` } });
    } catch (error) {
      if (!(error instanceof CallFailed && error.status === 401)) throw error;
      this.#token = undefined;
      if (!kept) throw error;
      return this.asReceiver(path, call);
    }
  }
}
