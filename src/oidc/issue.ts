import { errors } from 'oidc-provider';
import { amrOf } from '../model/assurance/assurance.ts';
import { holdsMemberships, mayAskFor } from '../model/clients/model.ts';
import { now, SECOND, toSeconds } from '../platform/clock.ts';
import { signAccessToken } from '../tokens/access-tokens.ts';
import { hashSingleUse, revokeGrant } from '../tokens/grants.ts';
import { readVersionedMemberships } from '../tokens/memberships.ts';
import { userClaimsInAccessToken } from '../tokens/user-claims.ts';
import { exchange, storeClientToken } from '../tokens/write.ts';
import { claimsFor } from './account.ts';
import { recordOf } from './clients.ts';
import { type OidcContext, type Realm, stateOf } from './request-state.ts';
import { clientCredentialsScope } from './scopes.ts';

/**
 * The library has checked the request and drafted a response, and has stored nothing. This step signs the real
 * access token and makes the request's one write, so a request that is refused leaves its token unspent.
 */
export async function issueTokens(realm: Realm, ctx: OidcContext): Promise<void> {
  // Counted only now that the caller has shown who it is, so that nobody else can use up its allowance.
  const [{ limits }, { id }, { holder }] = [realm.platform, recordOf(ctx.oidc.client), stateOf(ctx)];
  await (holder ? limits.spend('token', `${id} ${holder.user.id}`) : limits.spend('client', id));
  const issued = await (ctx.oidc.entities.ClientCredentials ? issueToClient(realm, ctx) : issueToUser(realm, ctx));
  ctx.body = { ...(ctx.body as object), ...issued };
}

function boundTo(draft: { jkt?: string } | undefined): { jkt: string } | undefined {
  return draft?.jkt ? { jkt: draft.jkt } : undefined;
}

function lifetime(ctx: OidcContext): { iat: number; exp: number } {
  const iat = toSeconds(now());
  return { iat, exp: iat + recordOf(ctx.oidc.client).settings.access_token_ttl };
}

async function issueToClient({ platform, site, keys }: Realm, ctx: OidcContext): Promise<object> {
  const client = recordOf(ctx.oidc.client);
  const scope = clientCredentialsScope(ctx);
  const { memberships, claims_version } = holdsMemberships(client)
    ? await readVersionedMemberships(platform.db, site.issuer.id, client.id)
    : { memberships: undefined, claims_version: client.claims_version };
  const pin = site.organization?.id ?? client.org_id;
  if (client.org_id && (client.org_id !== pin || memberships?.[0]?.organization_status !== 'active')) {
    throw new errors.UnauthorizedClient('the organization that owns this service is not active here');
  }
  const claims = claimsFor(ctx, memberships ?? [], pin);
  const access = await signAccessToken(site, keys, client, {
    sub: client.id,
    aud: String(ctx.oidc.entities.ClientCredentials?.aud ?? client.id),
    scope,
    ...lifetime(ctx),
    claims_version,
    cnf: boundTo(ctx.oidc.entities.ClientCredentials),
    ...(memberships && claims),
  });
  await storeClientToken(platform, access);
  return { access_token: access.jwt, scope };
}

async function issueToUser({ platform, site, keys }: Realm, ctx: OidcContext): Promise<object> {
  const { holder, presented, claims } = stateOf(ctx);
  const {
    AccessToken: draft,
    RefreshToken: refreshDraft,
    AuthorizationCode: code,
    DeviceCode: deviceCode,
  } = ctx.oidc.entities;
  if (!holder || !presented || !draft) throw new Error('Tokens were drafted for a grant that Muster does not know');
  const client = recordOf(ctx.oidc.client);
  const source = code ?? deviceCode ?? refreshDraft;
  // A scope that the operator has since taken from the client is not handed out again.
  const scope = [...draft.scopes].filter((each) => mayAskFor(client, each)).join(' ') || undefined;
  const access = await signAccessToken(site, keys, client, {
    sub: holder.user.id,
    aud: String(draft.aud ?? client.id),
    scope,
    sid: holder.grant.session_id,
    offline: holder.grant.offline || undefined,
    auth_time: source?.authTime,
    // From the very methods that the rules judged, since a verifier goes by it when they change.
    amr: amrOf(holder.grant.methods),
    acr: source?.acr,
    cnf: boundTo(draft),
    ...lifetime(ctx),
    claims_version: presented.claimsVersion,
    ...userClaimsInAccessToken(client, holder.user, holder.grant),
    ...claims,
  });
  const rotating = presented.kind === 'refresh token';
  const refresh = refreshDraft && {
    jkt: refreshDraft.jkt,
    // Derived from its parent, so that requests racing within the grace agree on it and none is kept in clear.
    value: rotating ? platform.vault.mac('refresh token successor', presented.value) : refreshDraft.jti,
    expiresAt: Math.min(
      now() + client.settings.refresh_token_ttl * SECOND,
      holder.grant.ends_at ?? Number.POSITIVE_INFINITY,
    ),
  };
  const spent = hashSingleUse(presented.kind, presented.value);
  const grace = rotating ? client.settings.refresh_grace * SECOND : 0;
  if (await exchange(platform, { grant: holder.grant, spent, grace, access, refresh })) {
    return { access_token: access.jwt, refresh_token: refresh?.value, scope };
  }
  await revokeGrant(platform.db, site.issuer.id, holder.grant.id);
  throw new errors.InvalidGrant(`${presented.kind} already used`);
}
