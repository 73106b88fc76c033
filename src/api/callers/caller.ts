import type { Context } from 'koa';
import { isCrossOrigin, presentedToken } from '../../http/credentials.ts';
import { ApiError } from '../../http/errors.ts';
import type { SignIn } from '../../model/assurance/assurance.ts';
import { type Client, cachedClient, hasMultiResource } from '../../model/clients/model.ts';
import { findSession, SESSION_COOKIE, type Session, signInOfSession } from '../../model/sessions/model.ts';
import { holdAccessToken, holdSignIn } from '../../model/sessions/standing.ts';
import { arrivalOf, type Site } from '../../model/sites/site.ts';
import type { Db } from '../../platform/database.ts';
import { spendOnce } from '../../platform/once.ts';
import type { Platform } from '../../platform/platform.ts';
import { verifyDpopProof } from '../../sdk/verify/dpop.ts';
import type { AccessClaims } from '../../tokens/access-tokens.ts';
import type { Grant } from '../../tokens/grants.ts';
import { type LiveAccessToken, readAccessToken } from '../../tokens/read.ts';

/** A signed-in user, known by an access token or by the browser's cookie. What they may do is looked up later, live. */
export interface Caller {
  site: Site;
  userId: string;
  signIn: SignIn;
  /** The only organization that they can reach. */
  pin: string | null;
  activeOrgId: string | null;
  session?: Session;
  token?: PresentedToken;
}

export interface PresentedToken {
  claims: AccessClaims;
  grant: Grant;
  client: Client;
}

export async function callerBySession(db: Db, site: Site, session: Session): Promise<Caller> {
  return {
    signIn: await signInOfSession(db, session),
    site,
    session,
    userId: session.user_id,
    pin: site.organization?.id ?? null,
    activeOrgId: session.active_org_id,
  };
}

export async function identifyCaller(platform: Platform, ctx: Context, site: Site): Promise<Caller> {
  const caller = await (ctx.get('authorization') ? callerByToken : callerByCookie)(platform, ctx, site);
  await countRequest(platform, caller);
  return caller;
}

/** Each app has its own allowance for a user, and so has each custom domain, whose holder sees its cookies. */
export function countRequest({ limits }: Platform, { userId, token, site }: Caller): Promise<void> {
  return limits.spend('user', `${userId} ${token?.client.id ?? site.domain}`);
}

/** For a change: the caller's cookie or token must still stand, and cannot end until the change has committed. */
export async function holdCaller(db: Db, { site, session, token }: Caller): Promise<void> {
  const stands = token
    ? await holdAccessToken(db, site.issuer.id, token.grant, token.claims.jti)
    : session && (await holdSignIn(db, session));
  if (!stands) throw unauthorized(token ? 'The access token was revoked.' : 'The sign-in has ended.');
}

async function callerByCookie(platform: Platform, ctx: Context, site: Site): Promise<Caller> {
  const session = arrivalOf(ctx).atRoot
    ? undefined
    : await findSession(platform.db, site, ctx.cookies.get(SESSION_COOKIE));
  if (!session) throw unauthorized('Send an access token, or the cookie of a sign-in.', 'Bearer');
  if (!['GET', 'HEAD'].includes(ctx.method) && isCrossOrigin(ctx, site.url)) {
    throw new ApiError('access_denied', 'A cookie makes changes only from Muster’s own origin. Send an access token.');
  }
  return callerBySession(platform.db, site, session);
}

/** The scope must have been granted, and the operator must still allow it to the client. */
export function hasTokenScope({ claims, client }: Omit<PresentedToken, 'grant'>, scope: string): boolean {
  return Boolean(claims.scope?.split(' ').includes(scope)) && client.settings.scopes.includes(scope);
}

export function requireTokenScope(token: Omit<PresentedToken, 'grant'>, scope: string): void {
  if (hasTokenScope(token, scope)) return;
  throw new ApiError('insufficient_scope', `The access token lacks the scope ${scope}.`, {
    headers: { 'WWW-Authenticate': `Bearer error="insufficient_scope", scope="${scope}"` },
  });
}

/** The request's access token, a user's or a client's own, if it is good and was issued for no other resource. */
export async function checkAccessToken(
  platform: Platform,
  ctx: Context,
  site: Site,
): Promise<Omit<LiveAccessToken, 'memberships'> & { client: Client }> {
  const { scheme, jwt } = presentedToken(ctx);
  const { claims, grant, user } = (await readAccessToken(platform, site, jwt)) ?? {};
  const client = claims && (await cachedClient(platform, site.issuer.id, claims.client_id));
  if (!claims || !client) throw unauthorized('The access token is not valid.');
  if (claims.cnf || scheme === 'dpop') await checkPossession(platform, ctx, site, claims);
  // Not one that was authorized for that address, as an earlier release let a client list it.
  const isForIssuer =
    claims.aud === site.url && grant && hasMultiResource(client) && ![grant.request.resource].flat().includes(site.url);
  if (claims.aud !== client.id && !isForIssuer) throw unauthorized('The access token was issued for another resource.');
  return { claims, client, grant, user };
}

async function callerByToken(platform: Platform, ctx: Context, site: Site): Promise<Caller> {
  const { claims, client, grant, user } = await checkAccessToken(platform, ctx, site);
  if (!grant || !user) throw new ApiError('access_denied', 'This API is for users, and the token is a client’s own.');
  const pin = claims.org_id ?? grant.org_id;
  return {
    site,
    userId: user.id,
    signIn: { email: user.email, methods: grant.methods },
    pin,
    activeOrgId: grant.active_org_id,
    token: { claims, grant, client },
  };
}

async function checkPossession(
  { db, settings }: Platform,
  ctx: Context,
  site: Site,
  { cnf }: AccessClaims,
): Promise<void> {
  const { scheme, jwt } = presentedToken(ctx);
  if (!cnf || scheme !== 'dpop')
    throw unauthorized(
      'Only a token that is bound to a key is sent as DPoP, and it must be.',
      'DPoP error="invalid_token"',
    );
  const url = (arrivalOf(ctx).atRoot ? settings.url : site.url) + ctx.path.slice(`/${site.issuer.id}`.length);
  const proof = await verifyDpopProof(ctx.get('dpop'), { method: ctx.method, url, accessToken: jwt, jkt: cnf.jkt });
  if (proof && (await spendOnce(db, `dpop ${cnf.jkt} ${proof.jti}`, proof.usableUntil))) return;
  throw unauthorized(
    'The DPoP proof is missing, not valid for this request, or already used.',
    'DPoP error="invalid_dpop_proof"',
  );
}

function unauthorized(description: string, challenge = 'Bearer error="invalid_token"'): ApiError {
  return new ApiError('unauthorized', description, { headers: { 'WWW-Authenticate': challenge } });
}
