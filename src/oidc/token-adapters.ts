import { type Adapter, type AdapterPayload, errors } from 'oidc-provider';
import { cachedClient, hasMultiResource } from '../model/clients/model.ts';
import { now, SECOND, toSeconds } from '../platform/clock.ts';
import { unverifiedClaims } from '../tokens/access-tokens.ts';
import { createGrant, hashSingleUse, revokeGrant, type SingleUseKind } from '../tokens/grants.ts';
import { readAccessToken, readSingleUse, readStoredAccessToken } from '../tokens/read.ts';
import { familyScopes } from '../tokens/user-claims.ts';
import { revokeAccessToken } from '../tokens/write.ts';
import { recordOf } from './clients.ts';
import { JWT_ALIAS } from './jwt-alias.ts';
import { grantForRefresh } from './multi-resource.ts';
import { currentContext, type Realm, stateOf } from './request-state.ts';

// Spending and storing are left to issue.ts, which does both in one write. Deleting a grant revokes its tokens.
const nothing = async (): Promise<void> => {};
export const deferred = { upsert: nothing, consume: nothing, destroy: nothing, revokeByGrantId: nothing };

export function grantAdapter({ platform, site }: Realm): Partial<Adapter> {
  return {
    async find(id) {
      const grant = stateOf(currentContext()).holder?.grant;
      if (grant?.id !== id) return undefined;
      const owner = { accountId: grant.user_id, clientId: grant.client_id };
      return { ...grant.granted, ...owner, jti: id, exp: Math.ceil(grant.expires_at / SECOND) };
    },
    destroy: (id) => revokeGrant(platform.db, site.issuer.id, id),
  };
}

export function codeAdapter(realm: Realm): Partial<Adapter> {
  return {
    ...deferred,
    find: (code) => findSingleUse(realm, 'code', code),
    upsert: (id, code) => saveCode(realm, hashSingleUse('code', id), code),
  };
}

export function refreshTokenAdapter(realm: Realm): Partial<Adapter> {
  return {
    ...deferred,
    find: async (value) => (value === JWT_ALIAS ? undefined : findSingleUse(realm, 'refresh token', value)),
  };
}

export function accessTokenAdapter({ platform, site }: Realm, holder: 'user' | 'client'): Partial<Adapter> {
  return {
    ...deferred,
    destroy: (jti) => revokeAccessToken(platform, jti),
    async find(value) {
      const state = stateOf(currentContext());
      const jwt = value === JWT_ALIAS ? (state.hiddenJwt ?? '') : value;
      const said = unverifiedClaims(site, jwt);
      // The library asks both adapters at once; only the right one goes to the database.
      if (!said || (said.sub === said.client_id) !== (holder === 'client')) return undefined;
      const read = currentContext().oidc.route === 'revocation' ? readStoredAccessToken : readAccessToken;
      const token = state.alreadyRead?.jwt === jwt ? state.alreadyRead.token : await read(platform, site, jwt, said);
      if (!token) return undefined;
      const { claims, grant, user, memberships } = token;
      state.accessToken = token;
      state.holder = grant && user && { grant, user, memberships };
      const { jti, iat, exp, scope, sid, client_id: clientId } = claims;
      const aud = claims.aud === clientId ? undefined : claims.aud;
      const atUserinfo = aud && grant && currentContext().oidc.route === 'userinfo';
      const client = atUserinfo && (await cachedClient(platform, site.issuer.id, clientId));
      return {
        ...grant?.request,
        jti,
        iat,
        exp,
        sid,
        clientId,
        // There a multi_resource client's token stands for its whole family, whatever its resource.
        ...(client && hasMultiResource(client) ? { scope: familyScopes(grant).join(' ') } : { scope, aud }),
        jkt: claims.cnf?.jkt,
        accountId: user?.id,
        grantId: grant?.id,
      };
    },
  };
}

// The part of an authorization request that every token of its family repeats.
const REPEATED = [
  'acr',
  'amr',
  'authTime',
  'claims',
  'codeChallenge',
  'codeChallengeMethod',
  'dpopJkt',
  'nonce',
  'redirectUri',
  'resource',
  'scope',
];

/** A grant is first stored here, with its code, so an authorization that is abandoned leaves nothing behind. */
export async function saveCode({ platform, site }: Realm, codeHash: Buffer, payload: AdapterPayload): Promise<void> {
  const ctx = currentContext();
  const { session, pin } = stateOf(ctx);
  const { grant, client } = ctx.oidc;
  const created =
    session &&
    grant &&
    (await createGrant(
      platform.db,
      site,
      {
        id: grant.jti,
        client_id: recordOf(client).id,
        user_id: session.user_id,
        session_id: session.id,
        org_id: pin ?? null,
        methods: session.methods,
        offline: payload.scope?.split(' ').includes('offline_access') ?? false,
        granted: { openid: grant.openid, resources: grant.resources },
        request: Object.fromEntries(Object.entries(payload).filter(([name]) => REPEATED.includes(name))),
        expires_at: (payload.exp ?? 0) * SECOND,
      },
      codeHash,
    ));
  if (!created) throw new errors.LoginRequired('the sign-in has ended');
}

export async function findSingleUse(
  realm: Realm,
  kind: SingleUseKind,
  value: string,
): Promise<AdapterPayload | undefined> {
  const ctx = currentContext();
  const token = await readSingleUse(realm.platform, realm.site, kind, value);
  if (!token) return undefined;
  const { consumed_at } = token;
  const grant = kind === 'refresh token' ? grantForRefresh(realm.site, ctx, token.grant) : token.grant;
  const presented = { kind, value, claimsVersion: token.claims_version };
  Object.assign(stateOf(ctx), { holder: { ...token, grant }, presented });
  const grace =
    kind === 'refresh token' && ctx.oidc.route === 'token' ? recordOf(ctx.oidc.client).settings.refresh_grace : 0;
  const withinGrace = grace > 0 && consumed_at !== null && consumed_at > now() - grace * SECOND;
  return {
    ...grant.request,
    jti: value,
    iat: toSeconds(token.created_at),
    exp: Math.ceil(token.expires_at / SECOND),
    accountId: grant.user_id,
    clientId: grant.client_id,
    grantId: grant.id,
    sid: grant.session_id,
    jkt: grant.dpop_jkt ?? undefined,
    consumed: consumed_at !== null && !withinGrace,
  };
}
