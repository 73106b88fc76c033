import { ApiError } from '../../http/errors.ts';
import { createGroup, deleteGroup, updateGroup } from '../../model/groups/changes.ts';
import type { Group } from '../../model/groups/model.ts';
import type { GroupChanges, NewGroup } from '../../model/groups/schemas.ts';
import { isFinal, requireOpen } from '../../model/organizations/model.ts';
import { requireOnOffer, rolesBeyond } from '../../model/roles/offer.ts';
import { holdingAfter } from '../../model/roles/scopes.ts';
import { keepingAnAdmin, lowersRole, mayGive, requireMayHandOut } from './delegation.ts';
import type { MemberWork } from './rights.ts';

/** A group hands its scopes to its members, so an organization's admins shape one within what they may hand out. */

export async function formGroup(work: MemberWork, fields: NewGroup): Promise<Group> {
  const { scopes, roles } = holdingAfter({ scopes: [], roles: [] }, fields);
  requireMayHandOut(work, scopes);
  await requireOnOffer(work, roles);
  return createGroup(work, fields);
}

/** Taking a role word from the group is never refused for something beside it that cannot be given, which is left out. */
export async function reshapeGroup(work: MemberWork, group: Group, changes: GroupChanges): Promise<Group> {
  requireMayReshape(work, group);
  let { scopes, roles } = holdingAfter(group, changes);
  const newRoles = (): string[] => roles.filter((key) => !group.roles.includes(key));
  if (lowersRole(group.scopes, scopes)) {
    const beyond = isFinal(work.organization.status) ? newRoles() : await rolesBeyond(work, newRoles());
    scopes = scopes.filter((scope) => group.scopes.includes(scope) || mayGive(work, scope));
    roles = roles.filter((key) => !beyond.includes(key));
  }
  const gifts = scopes.filter((scope) => !group.scopes.includes(scope));
  const loses = scopes.length + roles.length < group.scopes.length + group.roles.length;
  if (gifts.length + newRoles().length > 0 || !loses) requireOpen(work.organization);
  requireMayHandOut(work, gifts);
  await requireOnOffer(work, newRoles());
  return keepingAnAdmin(work, () => updateGroup(work, group, { ...changes, scopes, roles: changes.roles && roles }));
}

export function disbandGroup(work: MemberWork, group: Group): Promise<void> {
  requireMayReshape(work, group);
  return keepingAnAdmin(work, () => deleteGroup(work, group));
}

function requireMayReshape({ role }: MemberWork, group: Group): void {
  if (role !== 'owner' && group.scopes.includes('owner')) {
    throw new ApiError('access_denied', 'Only an owner changes a group that gives owner.');
  }
}
