const ALGORITHMS = ['RS256', 'ES256', 'EdDSA'] as const;

export interface LiveOptions {
  /** For how many seconds it trusts what it knows without hearing from Muster. 30 by default, and 4 at least. */
  cutOffAfter?: number;
  /** What it does with a token that it cannot judge: ask Muster about it (the default), or refuse it. */
  fallback?: 'introspect' | 'refuse';
}

export interface VerifierOptions {
  /** The issuer's URL, exactly as in its tokens' `iss`. */
  issuer: string;
  /** The `resource` that tokens for this API are asked for with; without one, the id of the client that they go to. */
  audience: string | string[];
  /** This API's own client. Live mode and introspection need it. */
  client?: { id: string; secret: string };
  /** Follow the issuer's signals, and stop honouring what they outdate. */
  live?: boolean | LiveOptions;
  algorithms?: (typeof ALGORITHMS)[number][];
  /** This API's public origin, which DPoP proofs must name. By default the request's own. */
  origin?: string;
  /** Resolves to true for the first use of a DPoP proof. Give one to share that memory between instances. */
  spendProof?(key: string, expiresAt: Date): boolean | Promise<boolean>;
  /** How many changes, DPoP proofs and overflowed entries it remembers, of each. 50,000 by default. */
  capacity?: number;
  /** Told of each failure to reach Muster. By default it writes a warning, once for each cause in a row. */
  onError?(error: Error): void;
  fetch?: typeof fetch;
}

export type Settings = ReturnType<typeof settle>;

/** A mistake here would weaken every check, so it is refused at once. */
export function settle(options: VerifierOptions) {
  const { issuer, audience, client, live, origin, algorithms = [...ALGORITHMS], capacity = 50_000 } = options;
  const { cutOffAfter = 30, fallback = 'introspect' } = typeof live === 'object' && live !== null ? live : {};
  const audiences = [audience].flat();
  const rules = {
    'issuer must be the issuer’s URL, with no slash at its end': isWebUrl(issuer) && !/[?#]|\/$/.test(issuer),
    'audience must name this API': audiences.length > 0 && audiences.every(isText),
    'client must have an id and a secret': !client || (isText(client.id) && isText(client.secret)),
    'live needs a client with the scope ssf.manage': !live || client,
    'live.cutOffAfter must be from 4 to 86400 seconds': cutOffAfter >= 4 && cutOffAfter <= 86_400,
    'live.fallback must be "introspect" or "refuse"': fallback === 'introspect' || fallback === 'refuse',
    [`algorithms must be some of ${ALGORITHMS.join(', ')}`]:
      algorithms.length > 0 && algorithms.every((alg) => ALGORITHMS.includes(alg)),
    'origin must be an http or https URL': origin === undefined || isWebUrl(origin),
    'capacity must be a whole number above 0': Number.isInteger(capacity) && capacity > 0,
  };
  for (const [rule, holds] of Object.entries(rules)) if (!holds) throw new TypeError(`createVerifier: ${rule}.`);
  return {
    issuer,
    audiences,
    client,
    algorithms,
    capacity,
    live: live ? { cutOffAfter, fallback } : undefined,
    origin: origin && new URL(origin).origin,
    spendProof: options.spendProof,
    onError: options.onError ?? warnOfEachCause(),
    fetch: options.fetch ?? ((...request: Parameters<typeof fetch>) => fetch(...request)),
  };
}

const isText = (value: unknown): boolean => typeof value === 'string' && value !== '';

const isWebUrl = (value: string): boolean => /^https?:\/\//.test(value) && URL.canParse(value);

function warnOfEachCause(): (error: Error) => void {
  let last = { message: '', at: 0 };
  return ({ message }) => {
    if (message !== last.message || Date.now() - last.at > 60_000) console.warn(`muster-auth/verify: ${message}`);
    last = { message, at: Date.now() };
  };
}
