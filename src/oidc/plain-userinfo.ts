import type { Context } from 'koa';
import { cachedClient } from '../model/clients/model.ts';
import type { Site } from '../model/sites/site.ts';
import type { Platform } from '../platform/platform.ts';
import { organizationClaims } from '../tokens/claim.ts';
import { readAccessToken, signInOf } from '../tokens/read.ts';
import { standardClaims } from './account.ts';
import { stateOf } from './request-state.ts';
import { CLAIMS_BY_SCOPE } from './scopes.ts';

const namesByScope: Record<string, string[] | undefined> = Object.setPrototypeOf({ ...CLAIMS_BY_SCOPE }, null);

/**
 * Answers the commonest request, a server's GET with a good bearer token, without the library's overhead.
 * It refuses nothing: for anything else it returns false, and the library decides.
 */
export async function answerPlainUserinfo(platform: Platform, site: Site, ctx: Context): Promise<boolean> {
  const { authorization, origin, dpop } = ctx.req.headers;
  const isPlain = ctx.method === 'GET' && !ctx.querystring && origin === undefined && dpop === undefined;
  if (!isPlain || !authorization?.startsWith('Bearer ')) return false;
  const jwt = authorization.slice('Bearer '.length);
  const token = await readAccessToken(platform, site, jwt);
  stateOf(ctx).alreadyRead = { jwt, token };
  if (!token?.grant || !token.user) return false;

  const { claims, grant, user, memberships } = token;
  const scopes = claims.scope?.split(' ') ?? [];
  if (claims.cnf || claims.aud !== claims.client_id || !scopes.includes('openid') || grant.request.claims) return false;
  const client = await cachedClient(platform, site.issuer.id, claims.client_id);
  if (!client) return false;

  const known: Record<string, unknown> = standardClaims(client, user);
  const body: Record<string, unknown> = {};
  for (const scope of scopes) for (const name of namesByScope[scope] ?? []) body[name] = known[name];
  const signIn = signInOf({ grant, user, memberships });
  const audience = { client, signIn, active: grant.active_org_id, selected: claims.org_id ?? grant.org_id };
  ctx.set('Vary', 'Origin');
  ctx.body = Object.assign(body, organizationClaims(memberships, audience));
  return true;
}
