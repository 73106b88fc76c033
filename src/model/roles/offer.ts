import { ApiError } from '../../http/errors.ts';
import { sortedSet } from '../../platform/json.ts';
import type { OrganizationWork } from '../organizations/model.ts';
import { rolesAt, type StoredRole } from './model.ts';
import { isRole } from './scopes.ts';

/** What an organization may hand out by itself, through its admins, its directory or its provider. Role words aside. */
export interface Offer {
  /** What its own roles can be made of. */
  permissions: string[];
  roles: StoredRole[];
}

export async function offerIn(work: OrganizationWork): Promise<Offer> {
  const { scopes, is_super_admin } = work.organization;
  const all = (await rolesAt(work).orderBy('id')).filter(({ key }) => !isRole(key));
  const shared = all.filter(({ org_id, assignable }) => !org_id && assignable && !is_super_admin);
  const permissions = sortedSet([...scopes, ...shared.flatMap((role) => role.permissions)]).filter(
    (key) => !isRole(key),
  );
  // An operator may have put more in one of its own, or have narrowed the offer since.
  const own = all.filter((role) => role.org_id && role.permissions.every((key) => permissions.includes(key)));
  return { permissions, roles: [...shared, ...own] };
}

/** Those of these keys that are not on offer. */
export async function rolesBeyond(work: OrganizationWork, keys: string[]): Promise<string[]> {
  if (keys.length === 0) return [];
  const { roles } = await offerIn(work);
  return keys.filter((key) => !roles.some((role) => role.key === key));
}

export async function requireOnOffer(work: OrganizationWork, keys: string[]): Promise<void> {
  const [beyond] = await rolesBeyond(work, keys);
  if (beyond) throw new ApiError('access_denied', `The role ${beyond} is not one that this organization may hand out.`);
}
