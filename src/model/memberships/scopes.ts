import { sortedSet } from '../../platform/json.ts';

/** Ordinary scopes, highest first. */
export const ROLES = ['owner', 'admin', 'member'] as const;
export type Role = (typeof ROLES)[number];

export interface HeldGroup {
  id: string;
  scopes: string[];
}

/** SQL for the groups that membership `m` holds, as JSON. An id whose group was deleted finds nothing. */
export const HELD_GROUPS = `CASE WHEN m.group_ids = '{}' THEN '[]'::json ELSE (
  SELECT coalesce(json_agg(json_build_object('id', held.id, 'scopes', held.scopes) ORDER BY held.id), '[]')
  FROM groups held WHERE held.issuer_id = m.issuer_id AND held.org_id = m.org_id AND held.id = ANY (m.group_ids)) END`;

/** SQL for whether membership `m` holds any of `:scopes`, itself or through a group. */
export const HOLDS_SCOPE = `(m.scopes && :scopes OR m.group_ids && ARRAY(
  SELECT id::text FROM groups WHERE issuer_id = :issuer_id AND org_id = :org_id AND scopes && :scopes))`;

export function effectiveScopes({ scopes, groups }: { scopes: string[]; groups: HeldGroup[] }): string[] {
  return sortedSet([...scopes, ...groups.flatMap((group) => group.scopes)]);
}

export function roleOf(scopes: string[]): Role | null {
  return ROLES.find((role) => scopes.includes(role)) ?? null;
}

export function isRole(scope: string): boolean {
  return ROLES.some((role) => role === scope);
}
