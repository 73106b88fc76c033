import { sortedSet } from '../../platform/json.ts';
import { permissionsOf, type Terms, withheldBy } from './terms.ts';

/** Ordinary scopes, highest first. */
export const ROLES = ['owner', 'admin', 'member'] as const;
export type Role = (typeof ROLES)[number];

/** What a member, a group or an invitation was given. The role words are among its scopes, and never its `roles`. */
export interface Holding {
  scopes: string[];
  roles: string[];
}

export interface HeldGroup extends Holding {
  id: string;
}

export interface Holder extends Holding {
  groups: HeldGroup[];
  terms?: Terms | null;
}

/** SQL for the groups that membership `m` holds, as JSON. An id whose group was deleted finds nothing. */
export const HELD_GROUPS = `CASE WHEN m.group_ids = '{}' THEN '[]'::json ELSE (
  SELECT coalesce(json_agg(json_build_object('id', held.id, 'scopes', held.scopes, 'roles', held.roles)
                           ORDER BY held.id), '[]')
  FROM groups held WHERE held.issuer_id = m.issuer_id AND held.org_id = m.org_id AND held.id = ANY (m.group_ids)) END`;

/** SQL for whether membership `m` holds any of `:scopes`, itself or through a group. */
export const HOLDS_SCOPE = `(m.scopes && :scopes OR m.group_ids && ARRAY(
  SELECT id::text FROM groups WHERE issuer_id = :issuer_id AND org_id = :org_id AND scopes && :scopes))`;

/** The keys of the roles that it holds itself. */
export function rolesIn({ scopes, roles }: Holding): string[] {
  return [...scopes.filter(isRole), ...roles];
}

export function effectiveRoles(holder: Holder): string[] {
  return sortedSet([holder, ...holder.groups].flatMap(rolesIn));
}

/** Its own scopes, its groups' and those of every role, less what the organization is not entitled to. */
export function effectiveScopes(holder: Holder): string[] {
  const { terms } = holder;
  const scopes = new Set<string>();
  // Every token takes this path, so it builds no lists on the way.
  for (const holding of [holder, ...holder.groups]) {
    for (const scope of holding.scopes) scopes.add(scope);
    if (terms?.roles)
      for (const role of rolesIn(holding)) for (const scope of permissionsOf(terms, role)) scopes.add(scope);
  }
  if (terms?.gates) for (const [scope] of withheldBy(terms)) scopes.delete(scope);
  return [...scopes].sort();
}

/** `roles` lists all that are held, so it replaces the role words too, unless `scopes` is given and names them. */
export function holdingAfter(before: Holding, { scopes, roles }: Partial<Holding>): Holding {
  const kept = scopes ?? before.scopes.filter((scope) => !isRole(scope) || (roles?.includes(scope) ?? true));
  return {
    scopes: [...new Set([...kept, ...(roles ?? []).filter(isRole)])],
    roles: roles ? [...new Set(roles)].filter((key) => !isRole(key)) : before.roles,
  };
}

export function roleOf(scopes: string[]): Role | null {
  return ROLES.find((role) => scopes.includes(role)) ?? null;
}

export function isRole(scope: string): boolean {
  return ROLES.some((role) => role === scope);
}
