import { HELD_GROUPS, type HeldGroup } from '../memberships/scopes.ts';
import type { Status } from '../organizations/schemas.ts';
import type { JsonObject } from '../platform/json.ts';
import type { Platform } from '../platform/platform.ts';

/** All that the claim needs to know about one membership. */
export interface LiveMembership {
  id: string;
  name: string | null;
  slug: string;
  claims: JsonObject;
  organization_status: Status;
  status: 'active' | 'suspended';
  title: string | null;
  scopes: string[];
  groups: HeldGroup[];
  joined_at: number;
}

/**
 * SQL for a member's memberships as a JSON array, to be made part of the statement that reads a token.
 * The arguments are SQL too. The pin is a range, so that one plan serves with or without it.
 */
export function membershipsSql(issuerId: string, memberId: string, pin = 'NULL'): string {
  return `(
    SELECT coalesce(json_agg(entry ORDER BY entry.id), '[]') FROM (
      SELECT o.id, o.name, o.slug, o.claims, o.status AS organization_status,
             m.status, m.user_title AS title, m.scopes, m.joined_at, ${HELD_GROUPS} AS groups
      FROM memberships m JOIN organizations o ON o.issuer_id = m.issuer_id AND o.id = m.org_id
      WHERE m.issuer_id = ${issuerId} AND m.member_id = ${memberId}
        AND m.org_id BETWEEN coalesce(${pin}, '') AND coalesce(${pin}, '~')) entry)`;
}

const READ = `SELECT ${membershipsSql(':issuerId', ':memberId')} AS memberships`;

export async function readMemberships(
  db: Platform['db'],
  issuerId: string,
  memberId: string,
): Promise<LiveMembership[]> {
  const { rows } = await db.raw<{ rows: { memberships: LiveMembership[] }[] }>(READ, { issuerId, memberId });
  return rows[0]?.memberships ?? [];
}
