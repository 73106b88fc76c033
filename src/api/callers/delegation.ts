import { ApiError, conflict } from '../../http/errors.ts';
import { groupsOf } from '../../model/groups/model.ts';
import { createInvitation } from '../../model/invitations/changes.ts';
import { type Invitation, invitationsOf } from '../../model/invitations/model.ts';
import { removeMember, updateMember } from '../../model/memberships/changes.ts';
import { activeUsersHolding, type Member } from '../../model/memberships/model.ts';
import type { MemberChanges } from '../../model/memberships/schemas.ts';
import { isFinal, requireOpen } from '../../model/organizations/model.ts';
import { requireOnOffer, rolesBeyond } from '../../model/roles/offer.ts';
import {
  effectiveScopes,
  type Holding,
  holdingAfter,
  isRole,
  ROLES,
  type Role,
  roleOf,
} from '../../model/roles/scopes.ts';
import { countOf } from '../../platform/database.ts';
import { isAdmin, type MemberWork, requireOperatorToken } from './rights.ts';

/** What an organization's own people may do to its members: the Core API's functions, within these further rules. */

// Anyone can make an organization, so this bounds the mail that one can have us send.
const MAX_PENDING_INVITATIONS = 200;

export interface Assignment extends Omit<MemberChanges, 'metadata'> {
  role?: Role;
}

export function scopesOnOffer({ organization, role }: MemberWork): string[] {
  return [...new Set([...organization.scopes, ...ROLES])].filter((scope) => scope !== 'owner' || role === 'owner');
}

export function requireMayHandOut(
  { organization, role }: Pick<MemberWork, 'organization' | 'role'>,
  scopes: string[],
): void {
  if (scopes.includes('owner') && role !== 'owner') throw new ApiError('access_denied', 'Only an owner gives owner.');
  const beyond = scopes.find((scope) => !isRole(scope) && !organization.scopes.includes(scope));
  if (beyond)
    throw new ApiError('access_denied', `The scope ${beyond} is not one that this organization may hand out.`);
}

/** Whether the caller could hand out this scope now. */
export function mayGive(work: MemberWork, scope: string): boolean {
  return !isFinal(work.organization.status) && scopesOnOffer(work).includes(scope);
}

export function lowersRole(before: string[], after: string[]): boolean {
  const rank = (scopes: string[]): number => [...ROLES, null].indexOf(roleOf(scopes));
  return rank(after) > rank(before);
}

function requireMayTouch({ role }: MemberWork, target: Member): void {
  if (role !== 'owner' && effectiveScopes(target).includes('owner')) {
    throw new ApiError('access_denied', 'Only an owner changes or removes an owner.');
  }
}

/** The one check behind removing, demoting, suspending, leaving and changing a group. The organization's lock makes it hold. */
export async function keepingAnAdmin<T>(work: MemberWork, change: () => Promise<T>): Promise<T> {
  const result = await change();
  if (isAdmin(work.role) && !(await activeUsersHolding(work, ['owner', 'admin']).first())) {
    throw conflict('This would leave the organization without an owner or admin.');
  }
  return result;
}

/**
 * `role` replaces the member's own role words, `roles` all their roles, and `scopes` the rest of their own scopes. A
 * suspension or a demotion is never refused for what is asked beside it: whatever cannot be given is left out.
 */
export async function assign(work: MemberWork, target: Member, { role, ...changes }: Assignment): Promise<Member> {
  requireMayTouch(work, target);
  const held = effectiveScopes(target);
  const [ownWords, ownScopes] = [target.scopes.filter(isRole), target.scopes.filter((scope) => !isRole(scope))];
  const [words, others] = [role ? [role] : (changes.roles?.filter(isRole) ?? ownWords), changes.scopes ?? ownScopes];
  let scopes = [...words, ...others];
  let { roles } = holdingAfter(target, changes);
  let groupIds = changes.groups ?? target.group_ids;
  const groups = await groupsOf(work).whereIn('id', groupIds).select('id', 'scopes', 'roles');
  const joined = groups.filter(({ id }) => !target.group_ids.includes(id));
  const newRoles = [...roles.filter((key) => !target.roles.includes(key)), ...joined.flatMap((group) => group.roles)];
  let { status } = changes;

  if (status === 'suspended' || lowersRole(held, effectiveScopes({ scopes, roles, groups }))) {
    const isOpen = !isFinal(work.organization.status);
    const beyond = isOpen ? await rolesBeyond(work, newRoles) : newRoles;
    const mayHold = (scope: string): boolean => target.scopes.includes(scope) || mayGive(work, scope);
    const takesRole = words.every(mayHold) || lowersRole(held, words);
    const givable = joined.filter(
      (group) =>
        isOpen &&
        group.scopes.every((scope) => mayGive(work, scope)) &&
        !group.roles.some((key) => beyond.includes(key)),
    );
    scopes = [...(takesRole ? words : ownWords), ...others.filter(mayHold)];
    roles = roles.filter((key) => target.roles.includes(key) || !beyond.includes(key));
    groupIds = groupIds.filter((id) => target.group_ids.includes(id) || givable.some((group) => group.id === id));
    if (status === 'active' && !isOpen) status = undefined;
  } else {
    const gifts = [...scopes.filter((scope) => !target.scopes.includes(scope)), ...joined.flatMap((g) => g.scopes)];
    const loses =
      scopes.length + roles.length < target.scopes.length + target.roles.length ||
      groupIds.length < target.group_ids.length;
    const gains = gifts.length + joined.length + newRoles.length > 0 || (status ?? target.status) !== target.status;
    if (gains || !loses) requireOpen(work.organization);
    requireMayHandOut(work, gifts);
    await requireOnOffer(work, newRoles);
  }
  const allowed = { ...changes, status, scopes, roles: changes.roles && roles, groups: groupIds };
  return keepingAnAdmin(work, () => updateMember(work, target, allowed));
}

/** Anyone may leave; only an owner or admin removes another. */
export function dismiss(work: MemberWork, target: Member): Promise<void> {
  if (target.member_id !== work.member.member_id) {
    if (!isAdmin(work.role)) throw new ApiError('access_denied', 'Only an owner or admin removes another member.');
    requireOperatorToken(work);
    requireMayTouch(work, target);
  }
  return keepingAnAdmin(work, () => removeMember(work, target));
}

/** The heir becomes an owner, and the caller an admin. */
export async function transferOwnership(work: MemberWork, heir: Member): Promise<void> {
  if (heir.member_id === work.member.member_id || !heir.user_id || heir.status !== 'active') {
    throw conflict('Ownership goes to another user who is an active member.');
  }
  await assign(work, heir, { role: 'owner' });
  const groups = work.member.groups.filter(({ scopes }) => !scopes.includes('owner')).map(({ id }) => id);
  await assign(work, work.member, { role: 'admin', groups });
}

export async function invite(work: MemberWork, email: string, { scopes, roles }: Holding): Promise<Invitation> {
  requireMayHandOut(work, scopes);
  await requireOnOffer(work, roles);
  if ((await countOf(invitationsOf(work, 'pending'))) >= MAX_PENDING_INVITATIONS) {
    throw conflict(`An organization can have ${MAX_PENDING_INVITATIONS} pending invitations at most.`);
  }
  const { member_id: id, name, email: from } = work.member;
  return createInvitation(work, { email_invited: email, scopes, roles, inviter: { id, name, email: from } });
}
