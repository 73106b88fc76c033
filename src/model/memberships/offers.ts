import { invitationsOf } from '../invitations/model.ts';
import { revokeRolesOffered } from '../invitations/save.ts';
import type { OrganizationWork } from '../organizations/model.ts';
import { effectiveScopes, type Role, roleOf } from '../roles/scopes.ts';
import { type Member, membersOf } from './model.ts';

/** Revokes a member's invitations to roles that they can no longer give. With no `after`, they have left. */
export function withdrawOffers(work: OrganizationWork, before: Member, after?: Member): Promise<void> {
  const lost = rolesToGive(before).filter((role) => !rolesToGive(after).includes(role));
  return revokeRolesOffered(work, before.member_id, lost);
}

/** The same around a change that can demote many at once. Only those with a pending invitation are read. */
export async function withdrawingOffers(work: OrganizationWork, change: () => PromiseLike<unknown>): Promise<void> {
  const offers = await invitationsOf(work, 'pending')
    .whereRaw(`(scopes && '{owner,admin}' OR roles <> '{}')`)
    .select('inviter');
  const ids = offers.map(({ inviter }) => inviter?.id).filter((id) => typeof id === 'string');
  const inviters = async (): Promise<Member[]> =>
    ids.length > 0 ? membersOf(work).whereRaw('m.member_id = ANY (?)', [ids]) : [];
  const before = await inviters();
  await change();
  const after = new Map((await inviters()).map((member) => [member.member_id, member]));
  for (const member of before) await withdrawOffers(work, member, after.get(member.member_id));
}

function rolesToGive(member?: Member): Role[] {
  const role = member?.status === 'active' && roleOf(effectiveScopes(member));
  return role === 'owner' ? ['owner', 'admin'] : role === 'admin' ? ['admin'] : [];
}
