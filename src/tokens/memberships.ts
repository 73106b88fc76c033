import { claimsVersionSql } from '../journal/claims-version.ts';
import type { Assurance } from '../model/assurance/assurance.ts';
import type { Status } from '../model/organizations/schemas.ts';
import { HELD_GROUPS, type HeldGroup } from '../model/roles/scopes.ts';
import { hasCatalogueSql, PLAN_TERMS, type Terms, termsSql } from '../model/roles/terms.ts';
import type { Db } from '../platform/database.ts';
import { isId } from '../platform/ids.ts';
import type { JsonObject } from '../platform/json.ts';

/** All that the claim needs to know about one membership. */
export interface LiveMembership {
  id: string;
  name: string | null;
  slug: string;
  claims: JsonObject;
  assurance: Assurance | null;
  organization_status: Status;
  status: 'active' | 'suspended';
  title: string | null;
  scopes: string[];
  roles: string[];
  groups: HeldGroup[];
  /** Null where the issuer makes no use of roles or entitlements. */
  terms: Terms | null;
  joined_at: number;
}

const ORGANIZATION_COLUMNS = 'o.id, o.name, o.slug, o.claims, o.assurance, o.status AS organization_status';

/**
 * SQL for a member's memberships as a JSON array, to be made part of the statement that reads a token.
 * The arguments are SQL too. The pin is a range, so that one plan serves with or without it.
 */
export function membershipsSql(issuerId: string, memberId: string, pin = 'NULL'): string {
  const hasPlans = `EXISTS (SELECT FROM tiers WHERE issuer_id = ${issuerId} AND entitlements <> '{}')`;
  return `(
    SELECT coalesce(json_agg(entry ORDER BY entry.id), '[]') FROM (
      SELECT ${ORGANIZATION_COLUMNS},
             m.status, m.user_title AS title, m.scopes, m.roles, m.joined_at, ${HELD_GROUPS} AS groups,
             CASE WHEN ${hasCatalogueSql(issuerId)} THEN ${termsSql(issuerId)}
                  WHEN o.entitlement_overrides <> '{}' OR ${hasPlans} THEN ${PLAN_TERMS} END AS terms
      FROM memberships m JOIN organizations o ON o.issuer_id = m.issuer_id AND o.id = m.org_id
      WHERE m.issuer_id = ${issuerId} AND m.member_id = ${memberId}
        AND m.org_id BETWEEN coalesce(${pin}, '') AND coalesce(${pin}, '~')) entry)`;
}

/** The same for client `c`: an agent's memberships, or for a service, its own organization with no scopes. */
export function clientMembershipsSql(pin = 'NULL'): string {
  return `CASE WHEN c.org_id IS NULL THEN ${membershipsSql('c.issuer_id', 'c.id', pin)} ELSE (
    SELECT json_agg(entry) FROM (
      SELECT ${ORGANIZATION_COLUMNS}, 'active' AS status, NULL AS title, '[]'::json AS scopes,
             c.created_at AS joined_at, '[]'::json AS roles, '[]'::json AS groups, ${PLAN_TERMS} AS terms
      FROM organizations o WHERE o.issuer_id = c.issuer_id AND o.id = c.org_id) entry) END`;
}

const VERSION = `${claimsVersionSql(':issuerId')} AS claims_version`;
const READ_USER = `SELECT ${membershipsSql(':issuerId', ':id')} AS memberships, ${VERSION}`;
const READ_CLIENT = `
  SELECT ${clientMembershipsSql()} AS memberships, ${VERSION} FROM clients c WHERE issuer_id = :issuerId AND id = :id`;

interface Versioned {
  memberships: LiveMembership[];
  claims_version: number;
}

/** For a user, an agent or a service. A client that is gone has seen no change, its own deletion included. */
export async function readVersionedMemberships(db: Db, issuerId: string, id: string): Promise<Versioned> {
  const { rows } = await db.raw<{ rows: Versioned[] }>(isId(id, 'usr') ? READ_USER : READ_CLIENT, { issuerId, id });
  return rows[0] ?? { memberships: [], claims_version: 0 };
}

export async function readMemberships(db: Db, issuerId: string, id: string): Promise<LiveMembership[]> {
  return (await readVersionedMemberships(db, issuerId, id)).memberships;
}
