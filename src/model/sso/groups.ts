import { type Group, groupsOf } from '../groups/model.ts';
import { invitationsOf } from '../invitations/model.ts';
import { updateMember } from '../memberships/changes.ts';
import { findMember } from '../memberships/model.ts';
import type { OrganizationWork } from '../organizations/model.ts';
import { rolesBeyond } from '../roles/offer.ts';
import { isRole } from '../roles/scopes.ts';
import type { User } from '../users/model.ts';

/** Those that a provider may put people in: as a directory, it hands out what an admin may. */
export async function mappableAmong(work: OrganizationWork, groups: Group[]): Promise<Group[]> {
  const beyond = await rolesBeyond(
    work,
    groups.flatMap(({ roles }) => roles),
  );
  const mayGive = (scope: string): boolean =>
    isRole(scope) ? scope !== 'owner' : work.organization.scopes.includes(scope);
  return groups.filter(({ scopes, roles }) => scopes.every(mayGive) && !roles.some((key) => beyond.includes(key)));
}

/** Brings the member's mapped groups in line with what the provider says, and touches no other. */
export async function followGroups(work: OrganizationWork, user: User, asserted: string[] | undefined): Promise<void> {
  const { sso, status } = work.organization;
  const mappings = sso.group_mappings ?? [];
  if (!asserted || mappings.length === 0) return;
  const member = await findMember(work, user.id);
  const held = member?.group_ids ?? [];
  const values = new Set(asserted.map((value) => value.trim()));
  const isWanted = ({ id }: Group): boolean =>
    mappings.some(({ value, group_id }) => group_id === id && values.has(value.trim()));
  const mapped = await groupsOf(work).whereIn(
    'id',
    mappings.map(({ group_id }) => group_id),
  );
  const left = mapped.filter((group) => held.includes(group.id) && !isWanted(group) && !group.scopes.includes('owner'));
  const joined =
    status === 'active'
      ? await mappableAmong(
          work,
          mapped.filter((group) => isWanted(group) && !held.includes(group.id)),
        )
      : [];
  const groups = [...held.filter((id) => !left.some((group) => group.id === id)), ...joined.map(({ id }) => id)];
  if (!member)
    await invitationsOf(work, 'pending').where({ email_invited: user.email }).update({ mapped_groups: groups });
  else if (left.length + joined.length > 0) await updateMember(work, member, { groups });
}
