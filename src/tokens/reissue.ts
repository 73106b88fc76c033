import { v7 } from 'uuid';
import type { SignIn } from '../model/assurance/assurance.ts';
import { type Client, isPublic } from '../model/clients/model.ts';
import type { SigningKey } from '../model/issuers/signing-keys.ts';
import type { Site } from '../model/sites/site.ts';
import type { User } from '../model/users/model.ts';
import { now, SECOND, toSeconds } from '../platform/clock.ts';
import type { Db } from '../platform/database.ts';
import { newSecret } from '../platform/secrets.ts';
import { type AccessClaims, signAccessToken } from './access-tokens.ts';
import { organizationClaims } from './claim.ts';
import { type Grant, hashSingleUse, revokeGrant } from './grants.ts';
import { readVersionedMemberships } from './memberships.ts';
import { userClaimsInAccessToken } from './user-claims.ts';

interface Reissue {
  site: Site;
  keys: SigningKey[];
  token: { claims: AccessClaims; grant: Grant; client: Client };
  signIn: SignIn;
  activeOrgId: string;
  /** Whether a new refresh token revokes the presented family. Otherwise that lives on, as the new one's parent. */
  replace: boolean;
}

/** A new family, bought with an access token that is held. It has nothing more than that did, and lasts no longer. */
export async function reissue(
  db: Db,
  { site, keys, token: { claims, grant, client }, signIn, activeOrgId, replace }: Reissue,
): Promise<{ access_token: string; refresh_token: string | null }> {
  // A public client without DPoP has no secret, so a stolen access token alone would buy a refresh token that works.
  const refreshes = (!isPublic(client.type) || claims.cnf) && client.settings.grant_types.includes('refresh_token');
  const replaces = replace && refreshes;
  if (replaces) await revokeGrant(db, site.issuer.id, grant.id);

  const { sub, aud, scope, sid, offline, auth_time, amr, acr, cnf, exp } = claims;
  // When the refresh token that came with the presented access token runs out.
  const endsAt = Math.min(
    (claims.iat + client.settings.refresh_token_ttl) * SECOND,
    grant.ends_at ?? Number.POSITIVE_INFINITY,
  );
  // So that a multi_resource client's next refresh is still for its own API.
  const keepsResource = aud === site.url;
  const id = v7();
  const pin = claims.org_id ?? grant.org_id;
  await db('grants').insert({
    ...grant,
    id,
    org_id: pin,
    active_org_id: activeOrgId,
    parent_id: replaces ? grant.parent_id : grant.id,
    granted: JSON.stringify(keepsResource ? grant.granted : { openid: grant.granted.openid }),
    request: JSON.stringify({ ...grant.request, scope, ...(!keepsResource && { resource: undefined }) }),
    ends_at: endsAt,
    dpop_jkt: cnf?.jkt ?? null,
    expires_at: Math.max(endsAt, exp * SECOND),
  });

  const { memberships, claims_version } = await readVersionedMemberships(db, site.issuer.id, sub);
  const organizations = organizationClaims(memberships, { client, signIn, selected: pin, active: activeOrgId });
  // Read after the version, so that it is no older than the token says.
  const user = await db('users').where({ issuer_id: site.issuer.id, id: sub }).first<User>();
  const kept = {
    ...userClaimsInAccessToken(client, user, grant),
    sub,
    aud,
    scope,
    sid,
    offline,
    auth_time,
    amr,
    acr,
    cnf,
    exp,
    claims_version,
  };
  const access = await signAccessToken(site, keys, client, { ...kept, iat: toSeconds(now()), ...organizations });
  await db('access_tokens').insert({ jti: access.jti, grant_id: id, hash: access.hash, expires_at: access.expiresAt });

  if (!refreshes) return { access_token: access.jwt, refresh_token: null };
  const refresh = newSecret();
  const hash = hashSingleUse('refresh token', refresh);
  await db('single_use_tokens').insert({ hash, grant_id: id, created_at: now(), expires_at: endsAt });
  return { access_token: access.jwt, refresh_token: refresh };
}
