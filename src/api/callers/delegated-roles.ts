import { ApiError } from '../../http/errors.ts';
import { removeRole } from '../../model/lifecycle/delete-role.ts';
import { requireFeature } from '../../model/organizations/features.ts';
import { requireOpen } from '../../model/organizations/model.ts';
import { createRole, updateRole } from '../../model/roles/changes.ts';
import type { StoredRole } from '../../model/roles/model.ts';
import { offerIn, requireOnOffer } from '../../model/roles/offer.ts';
import type { NewRole, RoleChanges, RoleRemoval } from '../../model/roles/schemas.ts';
import { isRole } from '../../model/roles/scopes.ts';
import { requireMayHandOut } from './delegation.ts';
import type { MemberWork } from './rights.ts';

/** A role hands its permissions to whoever holds it, so admins shape their own within what they may hand out. */

async function requireMayAdd(work: MemberWork, gained: string[]): Promise<void> {
  requireOpen(work.organization);
  requireFeature(work, 'custom_roles');
  const { permissions } = await offerIn(work);
  const beyond = gained.find((key) => !isRole(key) && !permissions.includes(key));
  if (beyond)
    throw new ApiError('access_denied', `The scope ${beyond} is not one that this organization may hand out.`);
}

export async function formRole(work: MemberWork, fields: Omit<NewRole, 'assignable'>): Promise<StoredRole> {
  await requireMayAdd(work, fields.permissions ?? []);
  return createRole(work, fields);
}

export async function reshapeRole(
  work: MemberWork,
  role: StoredRole,
  changes: Omit<RoleChanges, 'assignable'>,
): Promise<StoredRole> {
  const gained = changes.permissions?.filter((key) => !role.permissions.includes(key)) ?? [];
  if (gained.length > 0) await requireMayAdd(work, gained);
  return updateRole(work, role, changes);
}

export async function retireRole(work: MemberWork, role: StoredRole, removal: RoleRemoval): Promise<void> {
  const heir = removal.replace_with;
  if (heir) requireOpen(work.organization);
  if (heir && isRole(heir)) requireMayHandOut(work, [heir]);
  await removeRole(work, role, removal);
  // Only now, when the heir is known to exist and its row is held. A refusal undoes the deletion.
  if (heir && !isRole(heir)) await requireOnOffer(work, [heir]);
}
