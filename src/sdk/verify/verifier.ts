import { errors, jwtVerify } from 'jose';
import { Caller } from './caller.ts';
import type { OrganizationClaims, TokenClaims } from './claims.ts';
import { unavailable, VerifyError } from './errors.ts';
import { flatClaimIn, flatten } from './flat-claim.ts';
import { Follower } from './follower.ts';
import { Keys } from './keys.ts';
import { Lookups } from './lookups.ts';
import { Muster } from './muster.ts';
import { settle, type VerifierOptions } from './options.ts';
import { type Presented, possessionCheck, presentedIn, type RequestLike } from './request.ts';

export interface Verifier {
  /** Checks a request's token, or a bare bearer token. Rejects with a `VerifyError`. */
  verify(request: RequestLike | { raw: RequestLike } | string): Promise<Caller>;
  /** Resolves once it has the keys and has caught up. If the first attempt fails it rejects, and goes on trying. */
  ready(): Promise<void>;
  /** Whether it is following the issuer's signals, and is up to date. */
  readonly isLive: boolean;
  /** Stops following, and deletes its stream. */
  close(): Promise<void>;
}

export function createVerifier(options: VerifierOptions): Verifier {
  const settings = settle(options);
  const { issuer, audiences: audience, algorithms, live } = settings;
  const muster = new Muster(settings);
  const keys = new Keys(muster, settings);
  const lookups = new Lookups(settings, muster);
  const checkPossession = possessionCheck(settings);
  const follower = live && new Follower(settings, muster, keys, live.cutOffAfter);
  const rules = { issuer, audience, algorithms, requiredClaims: ['exp'] };

  async function check(presented: Presented): Promise<Caller> {
    const { token } = presented;
    const { payload: claims, protectedHeader } = await jwtVerify<TokenClaims>(token, keys.find, rules).catch(
      refuseToken,
    );
    if (!isAccessToken(protectedHeader.typ, claims))
      throw new VerifyError('invalid_token', "The token's typ is not one that this API accepts.");
    await checkPossession(presented, claims);
    await follower?.started;
    if (follower && !follower.knowledge?.covers(claims)) return fallBack(token, claims);
    const source = claims.organizations_overflow ? await lookups.overflowOf(token, claims) : claims;
    if (!follower) return callerOf(claims, source);

    // Read only now, after the last wait, so that no signal can come between it and the answer.
    const { knowledge } = follower;
    if (!knowledge?.covers(claims)) return fallBack(token, claims);
    if (knowledge.hasEnded(claims)) throw new VerifyError('invalid_token', 'The token has ended.');
    const heard = source.organizations?.filter((entry) => knowledge.hearsOf(entry)) ?? [];
    const outdated = heard.filter((entry) => knowledge.isOutdated(claims, entry)).map(({ id }) => id);
    const organizations = heard.filter(({ id }) => !outdated.includes(id));
    return callerOf(claims, source, organizations, outdated);
  }

  async function fallBack(token: string, claims: TokenClaims): Promise<Caller> {
    if (live?.fallback === 'introspect') {
      const current = await lookups.introspect(token);
      return callerOf({ ...claims, user_claims: current.user_claims }, current);
    }
    if (!follower?.knowledge) throw unavailable(new Error('The verifier is cut off from the issuer’s signals'));
    throw new VerifyError('invalid_token', 'The token is older than the changes that this API remembers.');
  }

  return {
    async verify(request) {
      const presented = presentedIn(request);
      try {
        return await check(presented);
      } catch (error) {
        if (error instanceof VerifyError && presented.scheme === 'DPoP') error.scheme = 'DPoP';
        throw error;
      }
    },
    async ready() {
      const [failure] = await Promise.all([follower?.started, keys.load()]);
      if (failure && !follower?.knowledge) throw failure;
    },
    get isLive() {
      return follower?.knowledge !== undefined;
    },
    close: async () => follower?.close(),
  };
}

/** An ID token has the plain type too. It is for a client and never a resource, and has no `claims_version`. */
function isAccessToken(typ: string | undefined, { sub, aud, client_id, jti, claims_version }: TokenClaims): boolean {
  if (!sub || !client_id || !jti) return false;
  if (typ === 'JWT') return aud !== client_id && claims_version !== undefined;
  return /^(application\/)?at\+jwt$/i.test(typ ?? '');
}

function callerOf(
  claims: TokenClaims,
  source: OrganizationClaims,
  organizations = source.organizations ?? [],
  outdated: string[] = [],
): Caller {
  const { organizations_step_up } = source;
  const flat = flatClaimIn(claims) ?? flatClaimIn(source);
  // A service acts only for the organization that owns it, so without that its whole token is void.
  if (claims.sub.startsWith('c_') && claims.org_id && !organizations.some(({ id }) => id === claims.org_id))
    throw new VerifyError('invalid_token', 'The organization that owns this service has changed, or is not active.');
  return new Caller(
    { ...claims, organizations_step_up, ...(flat && { [flat]: flatten(organizations) }) },
    organizations,
    outdated,
  );
}

function refuseToken(cause: unknown): never {
  if (cause instanceof VerifyError) throw cause;
  const description =
    cause instanceof errors.JWTExpired
      ? 'The token has expired.'
      : cause instanceof errors.JWTClaimValidationFailed
        ? `The token's ${cause.claim} is not one that this API accepts.`
        : 'The token is not valid.';
  throw new VerifyError('invalid_token', description, { cause });
}
