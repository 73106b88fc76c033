import { entitlementsFrom, type Overrides, TIER_ENTITLEMENTS } from '../tiers/entitlements.ts';

/** As much of the catalogue and the plan as bears on one membership, read in the same statement as it. */
export interface Terms {
  /** The permissions of roles, by key, with spaces between. Only those that the member holds count. */
  roles?: Record<string, string> | null;
  /** The entitlement that each of the member's permissions needs, where it needs one. */
  gates?: Record<string, string> | null;
  tier: string[] | null;
  overrides: Overrides | null;
}

export function permissionsOf({ roles }: Terms, role: string): string[] {
  return (roles && Object.hasOwn(roles, role) && roles[role]?.split(' ')) || [];
}

export function entitlementsIn({ tier, overrides }: Terms): string[] {
  return overrides ? entitlementsFrom(tier, overrides) : (tier ?? []);
}

export function withheldBy(terms: Terms): [scope: string, entitlement: string][] {
  const entitlements = entitlementsIn(terms);
  return Object.entries(terms.gates ?? {}).filter(([, needed]) => !entitlements.includes(needed));
}

const hasGates = (issuerId: string): string =>
  `EXISTS (SELECT FROM permissions WHERE issuer_id = ${issuerId} AND entitlement IS NOT NULL)`;

/** SQL for whether roles or entitlements can change any scope at this issuer. */
export function hasCatalogueSql(issuerId: string): string {
  return `(EXISTS (SELECT FROM roles WHERE issuer_id = ${issuerId} AND permissions <> '{}') OR ${hasGates(issuerId)})`;
}

/** SQL for the terms of organization `o` where no scope is held. */
export const PLAN_TERMS = `json_build_object('tier', ${TIER_ENTITLEMENTS}, 'overrides', o.entitlement_overrides)`;

const ofGroups = (list: string): string => `ARRAY(
  SELECT unnest(${list}) FROM groups WHERE issuer_id = m.issuer_id AND org_id = m.org_id AND id = ANY (m.group_ids))`;

// Shared roles and entitlements neither give nor take an operator's rights.
const rolesAmong = (keys: string): string => `roles WHERE key = ANY (${keys})
  AND owner_id = ANY (ARRAY[o.id, CASE WHEN NOT o.is_super_admin THEN o.issuer_id END])`;

// Scopes and keys in one list, since three words are both.
const GATES = `(
  SELECT json_object_agg(key, entitlement)
  FROM (SELECT m.scopes || m.roles || ${ofGroups('scopes || roles')} AS words OFFSET 0) held, permissions
  WHERE issuer_id = o.issuer_id AND entitlement IS NOT NULL
    AND key = ANY (held.words || ARRAY(SELECT unnest(permissions) FROM ${rolesAmong('held.words')})))`;

/** SQL for the terms of membership `m` in organization `o`. What rests on the issuer alone is read once for all. */
export function termsSql(issuerId: string): string {
  const keys = `m.roles
    || ARRAY(SELECT key FROM roles WHERE owner_id = ${issuerId} AND key IN ('owner', 'admin', 'member') AND permissions <> '{}')
    || CASE WHEN EXISTS (SELECT FROM groups WHERE issuer_id = ${issuerId} AND roles <> '{}') THEN ${ofGroups('roles')} END`;
  const roles = `(SELECT json_object_agg(key, array_to_string(permissions, ' ')) FROM ${rolesAmong(keys)} AND permissions <> '{}')`;
  return `json_build_object('roles', ${roles},
    'tier', CASE WHEN o.tier_id IS NOT NULL THEN ${TIER_ENTITLEMENTS} END, 'overrides', nullif(o.entitlement_overrides, '{}'),
    'gates', CASE WHEN ${hasGates(issuerId)} AND NOT o.is_super_admin THEN ${GATES} END)`;
}
