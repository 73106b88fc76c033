import { claimsVersionSql } from '../journal/claims-version.ts';
import type { SignIn } from '../model/assurance/assurance.ts';
import type { Site } from '../model/sites/site.ts';
import type { User } from '../model/users/model.ts';
import { asked } from '../platform/batches.ts';
import { now } from '../platform/clock.ts';
import type { Platform } from '../platform/platform.ts';
import { hashSecret } from '../platform/secrets.ts';
import { type AccessClaims, unverifiedClaims } from './access-tokens.ts';
import { type Grant, hashSingleUse, type SingleUseKind } from './grants.ts';
import { clientMembershipsSql, type LiveMembership, membershipsSql } from './memberships.ts';

/** All that lies behind a token, as one statement saw it. A blocked or deleted user's token finds nothing. */
export interface Holder {
  grant: Grant;
  user: Pick<User, 'id' | 'email' | 'email_verified' | 'profile' | 'claims' | 'updated_at'>;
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
  claims_version: number;
}

export interface LiveAccessToken extends Partial<Holder> {
  claims: AccessClaims;
  memberships: LiveMembership[];
}

interface StoredAccessToken extends LiveAccessToken {
  /** Whether it is the own token of an organization's service. */
  of_service?: boolean;
}

const holderColumns = (pin: string): string => `
  to_json(g) AS grant,
  json_build_object('id', u.id, 'email', u.email, 'email_verified', u.email_verified,
                    'profile', u.profile, 'claims', u.claims, 'updated_at', u.updated_at) AS user,
  ${membershipsSql('g.issuer_id', 'g.user_id', pin)} AS memberships`;

// Each limit makes its lookup a query of its own, so they run in this order however small the tables were when planned.
const HOLDER_JOINS = `,
  LATERAL (SELECT * FROM grants WHERE id = t.grant_id LIMIT 1) g,
  LATERAL (SELECT * FROM users WHERE issuer_id = g.issuer_id AND id = g.user_id LIMIT 1) u
  WHERE g.issuer_id = asked.issuer_id AND g.domain = asked.domain AND u.status = 'active' AND u.deleted_at IS NULL`;

const lookup = (columns: Record<string, string>, query: string): string =>
  `SELECT asked.n, found.* FROM ${asked({ issuer_id: 'text', ...columns })}, LATERAL (${query} LIMIT 1) found`;

const SINGLE_USE = lookup(
  { domain: 'text', hash: 'bytea' },
  `
  SELECT t.created_at, t.expires_at, t.consumed_at, ${holderColumns('g.org_id')},
         ${claimsVersionSql('g.issuer_id')} AS claims_version
  FROM single_use_tokens t ${HOLDER_JOINS} AND t.hash = asked.hash`,
);

const PRESENTED = { jti: 'uuid', hash: 'bytea', now: 'bigint', pin: 'text' };
// The subtraction keeps the planner off the index on expiry.
const IS_PRESENTED = 't.jti = asked.jti AND t.hash = asked.hash AND t.expires_at - asked.now > 0';

const USER_TOKEN = lookup(
  { domain: 'text', ...PRESENTED },
  `
  SELECT ${holderColumns('coalesce(g.org_id, asked.pin)')} FROM access_tokens t ${HOLDER_JOINS} AND ${IS_PRESENTED}`,
);

const CLIENT_TOKEN = lookup(
  { client_id: 'text', ...PRESENTED },
  `
  SELECT ${clientMembershipsSql('asked.pin')} AS memberships, c.org_id IS NOT NULL AS of_service
  FROM access_tokens t JOIN clients c ON c.issuer_id = asked.issuer_id AND c.id = asked.client_id
  WHERE ${IS_PRESENTED} AND t.grant_id IS NULL`,
);

export function readSingleUse(
  { batches }: Platform,
  site: Site,
  kind: SingleUseKind,
  value: string,
): Promise<SingleUseToken | undefined> {
  return batches.run(SINGLE_USE, [site.issuer.id, site.domain, hashSingleUse(kind, value)]);
}

/** A token that is good now. A service's own is not while its organization is not active. */
export async function readAccessToken(
  ...presented: Parameters<typeof readStoredAccessToken>
): Promise<LiveAccessToken | undefined> {
  const token = await readStoredAccessToken(...presented);
  return token?.of_service && token.memberships[0]?.organization_status !== 'active' ? undefined : token;
}

/** For revoking, which must also reach a token that could become good again. */
export async function readStoredAccessToken(
  { batches }: Platform,
  site: Site,
  jwt: string,
  claims = unverifiedClaims(site, jwt),
): Promise<StoredAccessToken | undefined> {
  if (!claims) return undefined;
  const token = [claims.jti, hashSecret(jwt), now(), claims.org_id ?? null];
  const [text, owner] = claims.sub === claims.client_id ? [CLIENT_TOKEN, claims.client_id] : [USER_TOKEN, site.domain];
  const row = await batches.run<Omit<StoredAccessToken, 'claims'>>(text, [site.issuer.id, owner, ...token]);
  return row && { ...row, claims };
}
