export interface ClientOptions {
  /** The issuer's URL. */
  issuer: string;
  /** A management key, for the Core and Admin APIs; or an organization's key, for `getKeyInfo`. */
  key?: { id: string; secret: string };
  /** A user's token, for the self-service and Admin APIs. A function is asked once for each call. */
  accessToken?: string | (() => string | Promise<string>);
  /** The key's account. Without it the client asks Muster, once. */
  accountId?: string;
  /** How many times a call may be sent again. 3 by default. */
  retries?: number;
  /** For each attempt. 30,000 by default. */
  timeoutMs?: number;
  /** The longest pause before another attempt. Asked to wait longer, it throws. 30,000 by default. */
  maxWaitMs?: number;
  fetch?: typeof fetch;
}

export interface CallOptions {
  /** The object's `updated_at` as it was read, or its ETag. The call fails if the object has changed since. */
  ifMatch?: number | string;
  /** For a POST. By default each call makes its own, which covers its retries but not a restart of your process. */
  idempotencyKey?: string;
  signal?: AbortSignal;
}

const LONGEST_TIMER = 2 ** 31 - 1;
const isText = (value: unknown): boolean => typeof value === 'string' && /^[\x21-\x7e]+$/.test(value);

export type Settings = ReturnType<typeof settle>;

export function settle(options: ClientOptions) {
  const { issuer, key, accessToken, accountId, retries = 3, timeoutMs = 30_000, maxWaitMs = 30_000 } = options;
  const rules = {
    'issuer must be the issuer’s URL': /^https?:\/\/[^?#@]+$/.test(issuer) && URL.canParse(issuer),
    'give key or accessToken, not both': !(key && accessToken),
    'key must have an id and a secret, with no spaces': !key || (isText(key.id) && isText(key.secret)),
    'retries must be a whole number from 0 to 10': Number.isInteger(retries) && retries >= 0 && retries <= 10,
    'timeoutMs must be a number of milliseconds above 0': timeoutMs > 0 && timeoutMs <= LONGEST_TIMER,
    'maxWaitMs must be a number of milliseconds': maxWaitMs >= 0 && maxWaitMs <= LONGEST_TIMER,
  };
  for (const [rule, holds] of Object.entries(rules)) if (!holds) throw new TypeError(`createClient: ${rule}.`);
  const issuerUrl = issuer.replace(/\/+$/, '');
  // A custom domain's URL has no id in it.
  const [, rootUrl, issuerId] = issuerUrl.match(/^(.+)\/(i_[0-9a-z]{25})$/) ?? [];
  return {
    issuerUrl,
    rootUrl,
    issuerId,
    accountId,
    retries,
    timeoutMs,
    maxWaitMs,
    fetch: (url: string, request: RequestInit) => (options.fetch ?? fetch)(url, request),
    async authorization(): Promise<string | undefined> {
      if (key) return `Basic ${btoa(`${key.id}:${key.secret}`)}`;
      if (accessToken === undefined) return undefined;
      const token = typeof accessToken === 'function' ? await accessToken() : accessToken;
      // Checked here, because fetch would quote a malformed header in its error.
      if (!isText(token)) throw new TypeError('accessToken must be a token, with no spaces.');
      return `Bearer ${token}`;
    },
  };
}
