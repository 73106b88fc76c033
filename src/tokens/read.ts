import { clientMembershipsSql, type LiveMembership, membershipsSql } from '../claims/memberships.ts';
import type { Site } from '../issuers/site.ts';
import { now } from '../platform/clock.ts';
import type { Platform } from '../platform/platform.ts';
import { hashSecret } from '../platform/secrets.ts';
import type { SignIn } from '../sessions/assurance.ts';
import type { User } from '../users/model.ts';
import { type AccessClaims, unverifiedClaims } from './access-tokens.ts';
import { type Grant, hashSingleUse, type SingleUseKind } from './grants.ts';

/** All that lies behind a token, as one statement saw it. A blocked or deleted user's token finds nothing. */
export interface Holder {
  grant: Grant;
  user: Pick<User, 'id' | 'email' | 'email_verified' | 'profile' | 'updated_at'>;
  memberships: LiveMembership[];
}

/** A token with no holder is a client's own. */
export function signInOf(holder: Holder | undefined): SignIn | 'exempt' {
  return holder ? { email: holder.user.email, methods: holder.grant.methods } : 'exempt';
}

export interface SingleUseToken extends Holder {
  created_at: number;
  expires_at: number;
  consumed_at: number | null;
}

export interface LiveAccessToken extends Partial<Holder> {
  claims: AccessClaims;
  memberships: LiveMembership[];
}

const holderColumns = (pin: string): string => `
  to_json(g) AS grant,
  json_build_object('id', u.id, 'email', u.email, 'email_verified', u.email_verified,
                    'profile', u.profile, 'updated_at', u.updated_at) AS user,
  ${membershipsSql('g.issuer_id', 'g.user_id', pin)} AS memberships`;

const HOLDER_JOINS = `
  JOIN grants g ON g.id = t.grant_id AND g.issuer_id = $1 AND g.domain = $2
  JOIN users u ON u.issuer_id = g.issuer_id AND u.id = g.user_id AND u.status = 'active' AND u.deleted_at IS NULL`;

const SINGLE_USE = `
  SELECT t.created_at, t.expires_at, t.consumed_at, ${holderColumns('g.org_id')}
  FROM single_use_tokens t ${HOLDER_JOINS} WHERE t.hash = $3`;

const USER_TOKEN = `
  SELECT ${holderColumns('coalesce(g.org_id, $6)')}
  FROM access_tokens t ${HOLDER_JOINS} WHERE t.jti = $3 AND t.hash = $4 AND t.expires_at > $5`;

const CLIENT_TOKEN = `
  SELECT ${clientMembershipsSql('$6::text')} AS memberships
  FROM access_tokens t JOIN clients c ON c.issuer_id = $1 AND c.id = $2
  WHERE t.jti = $3 AND t.hash = $4 AND t.expires_at > $5 AND t.grant_id IS NULL`;

export async function readSingleUse(
  { statements }: Platform,
  site: Site,
  kind: SingleUseKind,
  value: string,
): Promise<SingleUseToken | undefined> {
  const values = [site.issuer.id, site.domain, hashSingleUse(kind, value)];
  return (await statements.run<SingleUseToken>(SINGLE_USE, values))[0];
}

export async function readAccessToken(
  { statements }: Platform,
  site: Site,
  jwt: string,
): Promise<LiveAccessToken | undefined> {
  const claims = unverifiedClaims(site, jwt);
  if (!claims) return undefined;
  const token = [claims.jti, hashSecret(jwt), now(), claims.org_id ?? null];
  const [text, owner] = claims.sub === claims.client_id ? [CLIENT_TOKEN, claims.client_id] : [USER_TOKEN, site.domain];
  const rows = await statements.run<Omit<LiveAccessToken, 'claims'>>(text, [site.issuer.id, owner, ...token]);
  return rows[0] && { ...rows[0], claims };
}
