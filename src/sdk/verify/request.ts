import { base64url } from 'jose';
import type { TokenClaims } from './claims.ts';
import { verifyDpopProof } from './dpop.ts';
import { type Scheme, unavailable, VerifyError } from './errors.ts';
import type { Settings } from './options.ts';
import { SpentProofs } from './spent-proofs.ts';

/** A Fetch `Request`, Node's `IncomingMessage`, Koa's `ctx` or Express's `req`. */
export interface RequestLike {
  method?: string | undefined;
  url?: string | undefined;
  originalUrl?: string | undefined;
  protocol?: string | undefined;
  headers: { get(name: string): string | null } | Record<string, string | string[] | undefined>;
}

export interface Presented {
  scheme: Scheme;
  token: string;
  request?: RequestLike;
}

function header({ headers }: RequestLike, name: string): string {
  if (typeof headers.get === 'function') return headers.get(name) ?? '';
  // Node's are in lower case. A serverless platform's event may keep the sender's.
  const all = headers as Record<string, unknown>;
  return String(all[name] ?? Object.entries(all).find(([key]) => key.toLowerCase() === name)?.[1] ?? '');
}

/** Only from the Authorization header: a token in a query ends up in logs. */
export function presentedIn(given: RequestLike | { raw: RequestLike } | string | undefined): Presented {
  if (given && typeof given === 'string') return { scheme: 'Bearer', token: given };
  // Hono's `c.req` keeps the Fetch request inside it.
  const request = (given && typeof given === 'object' && !('headers' in given) ? given.raw : given) as RequestLike;
  if (given && !request?.headers) throw new TypeError('verify takes a request that has headers, or a token.');
  const [name = '', token, ...rest] = given ? header(request, 'authorization').split(/ +/) : [];
  const scheme = (['Bearer', 'DPoP'] as const).find((known) => known.toLowerCase() === name.toLowerCase());
  if (!scheme) throw new VerifyError('missing_token', 'Send an access token in the Authorization header.');
  if (!token || rest.length > 0)
    throw new VerifyError('invalid_request', 'The Authorization header must hold one token.', { scheme });
  return { scheme, token, request };
}

/** Checks that whoever sent a token holds the key that it is bound to, if it is bound to one (RFC 9449). */
export function possessionCheck(settings: Settings): (presented: Presented, claims: TokenClaims) => Promise<void> {
  const { spendProof, capacity } = settings;
  const spent = new SpentProofs(capacity);
  return async ({ scheme, token, request }, { cnf, sub, client_id }) => {
    if (!cnf && scheme === 'Bearer') return;
    if (!cnf?.jkt || !request || scheme !== 'DPoP') {
      const description = 'Only a token that is bound to a key is sent as DPoP, and it must be.';
      throw new VerifyError('invalid_token', description, { scheme: 'DPoP' });
    }
    const expected = { method: request.method ?? '', url: urlOf(request, settings), accessToken: token, jkt: cnf.jkt };
    const proof = await verifyDpopProof(header(request, 'dpop'), expected);
    if (proof) {
      // Hashed, since the sender chooses how long a `jti` is.
      const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(`${cnf.jkt} ${proof.jti}`));
      const key = base64url.encode(new Uint8Array(digest));
      const caller = `${sub} ${client_id}`;
      const use = { caller, signer: `${caller} ${cnf.jkt}`, until: proof.usableUntil };
      try {
        if (spendProof ? await spendProof(key, new Date(use.until)) : spent.spend(key, use)) return;
      } catch (error) {
        throw unavailable(error);
      }
    }
    throw new VerifyError('invalid_dpop_proof', 'The DPoP proof is missing, not for this request, or already used.');
  };
}

function urlOf(request: RequestLike, { origin }: Settings): string {
  const target = request.originalUrl ?? request.url ?? '';
  const [, own = `${request.protocol ?? 'http'}://${header(request, 'host')}`, path] =
    /^(https?:\/\/[^/?#]*)?(.*)$/s.exec(target) ?? [];
  return (origin ?? own) + path;
}
