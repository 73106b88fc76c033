import { ApiError } from '../../http/errors.ts';
import { createGroup, deleteGroup, updateGroup } from '../../model/groups/changes.ts';
import type { Group } from '../../model/groups/model.ts';
import type { GroupChanges, NewGroup } from '../../model/groups/schemas.ts';
import { requireOpen } from '../../model/organizations/model.ts';
import { keepingAnAdmin, lowersRole, mayGive, requireMayHandOut } from './delegation.ts';
import type { MemberWork } from './rights.ts';

/** A group hands its scopes to its members, so an organization's admins shape one within what they may hand out. */

export function formGroup(work: MemberWork, fields: NewGroup): Promise<Group> {
  requireMayHandOut(work, fields.scopes);
  return createGroup(work, fields);
}

/** Taking a role from the group is never refused for a scope beside it that cannot be given, which is left out. */
export function reshapeGroup(work: MemberWork, group: Group, changes: GroupChanges): Promise<Group> {
  requireMayReshape(work, group);
  const wanted = changes.scopes ?? group.scopes;
  const scopes = lowersRole(group.scopes, wanted)
    ? wanted.filter((scope) => group.scopes.includes(scope) || mayGive(work, scope))
    : wanted;
  const gifts = scopes.filter((scope) => !group.scopes.includes(scope));
  if (gifts.length > 0 || scopes.length >= group.scopes.length) requireOpen(work.organization);
  requireMayHandOut(work, gifts);
  return keepingAnAdmin(work, () => updateGroup(work, group, { ...changes, scopes }));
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
