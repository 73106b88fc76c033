import { invalidField } from '../../http/errors.ts';
import type { OrganizationWork } from '../organizations/model.ts';
import { rolesAt } from './model.ts';
import { MAX_HELD_ROLES } from './schemas.ts';
import { type Holding, holdingAfter } from './scopes.ts';

/**
 * What is held after a change. Its roles' rows are held, so that an edit or a deletion either comes first or finds the new
 * holder. Write `roles` only if the change gave them: a shared role is deleted without the organization's lock.
 */
export async function checkedHolding(
  work: OrganizationWork,
  before: Holding,
  changes: Partial<Holding>,
  isRemoval = false,
): Promise<Holding> {
  const { scopes, roles } = holdingAfter(before, changes);
  if (!changes.roles || roles.length === 0) return { scopes, roles };
  if (roles.length > MAX_HELD_ROLES)
    throw invalidField('roles', `must have ${MAX_HELD_ROLES} at most, beside owner, admin and member`);
  const existing = await rolesAt(work).whereIn('key', roles).orderBy('id').forShare().pluck('key');
  const unknown = roles.find((key) => !existing.includes(key) && !before.roles.includes(key));
  // Taking access away does not wait on a role that has just been deleted.
  if (unknown && !isRemoval)
    throw invalidField(`roles.${changes.roles.indexOf(unknown)}`, 'is not a role of this organization');
  return { scopes, roles: roles.filter((key) => existing.includes(key)) };
}

/** For a new group or invitation, which must say what it gives. */
export function firstHolding(work: OrganizationWork, fields: Partial<Holding>): Promise<Holding> {
  if (!fields.scopes && !fields.roles) throw invalidField('scopes', 'is required');
  return checkedHolding(work, { scopes: [], roles: [] }, fields);
}
