import { conflict, found, invalidField } from '../../http/errors.ts';
import { mergeMetadata } from '../../http/validate.ts';
import { recordEvent } from '../../journal/record.ts';
import { nextVersion, now } from '../../platform/clock.ts';
import { isId, newId } from '../../platform/ids.ts';
import { given } from '../../platform/json.ts';
import { clientsOf } from '../clients/model.ts';
import { groupsOf } from '../groups/model.ts';
import { revokeInvitationTo } from '../invitations/save.ts';
import type { IssuerWork } from '../issuers/model.ts';
import {
  findOrganization,
  type Organization,
  type OrganizationWork,
  organizationsOf,
  ownedBy,
  requireOpen,
} from '../organizations/model.ts';
import { checkedHolding } from '../roles/holding.ts';
import { type Holding, holdingAfter, isRole } from '../roles/scopes.ts';
import { usersOf } from '../users/model.ts';
import { rememberDeparture } from './departures.ts';
import { rememberLeaver } from './leavers.ts';
import { type DirectoryColumns, findMember, getMember, type Member, type Membership, presentMember } from './model.ts';
import { startAfreshAsOperator } from './new-operator.ts';
import { withdrawOffers } from './offers.ts';
import type { MemberChanges, NewMember } from './schemas.ts';
import { requireFreeSeat } from './seats.ts';
import { recordUpdates } from './updates.ts';

/** Every way into an organization but an import's ends here, so the seat limit and the event hold for all of them. */
export async function addMember(
  work: OrganizationWork,
  fields: NewMember,
  fromDirectory: DirectoryColumns = {},
): Promise<Member> {
  const { organization } = work;
  const { member_id } = fields;
  const isAgent = isId(member_id, 'agt');
  requireOpen(organization);
  // Locked, so that a user who is being deleted cannot slip in behind the removal of their memberships.
  const candidates = isAgent ? clientsOf(work, 'agent') : usersOf(work);
  found(await candidates.where('id', member_id).forShare().first(), isAgent ? 'agent' : 'user');
  if (await findMember(work, member_id)) throw conflict('They are already a member of this organization.');
  requireFreeSeat(organization);

  const draft = draftMembership(organization, fields);
  const membership: Membership = {
    ...draft,
    roles: (await checkedHolding(work, { scopes: [], roles: [] }, fields)).roles,
    status: fromDirectory.suspended_by_directory ? 'suspended' : 'active',
    group_ids: await checkedGroups(work, fields.groups ?? [], []),
  };
  await work.db('memberships').insert({ ...membership, ...fromDirectory });
  await countMembers(work, +1);
  if (!isAgent)
    await work
      .db('join_requests')
      .where({ ...ownedBy(work), user_id: member_id, status: 'pending' })
      .delete();
  if (organization.is_super_admin && !isAgent) await startAfreshAsOperator(work, member_id);
  const member = await getMember(work, membership);
  await recordEvent(work, 'organization.membership.created', presentMember(member), organization.id);
  return member;
}

/** An active membership in no group. */
export function draftMembership(organization: Organization, fields: Omit<NewMember, 'groups'>): Membership {
  const { member_id } = fields;
  const isAgent = isId(member_id, 'agt');
  const usual = { scopes: organization.default_member_scopes, roles: [] };
  const scopes = fields.scopes ?? (fields.roles?.some(isRole) ? undefined : usual.scopes);
  return {
    issuer_id: organization.issuer_id,
    org_id: organization.id,
    member_id,
    user_id: isAgent ? null : member_id,
    agent_id: isAgent ? member_id : null,
    id: newId('mem'),
    status: 'active',
    ...holdingAfter(usual, { scopes, roles: fields.roles }),
    group_ids: [],
    user_title: fields.user_title ?? null,
    metadata: mergeMetadata({}, fields.metadata),
    joined_at: now(),
    updated_at: now(),
  };
}

export async function updateMember(
  work: OrganizationWork,
  before: Member,
  changes: MemberChanges,
  fromDirectory: DirectoryColumns = {},
): Promise<Member> {
  const { scopes, roles } = await checkedHolding(work, before, changes, changes.status === 'suspended');
  await work
    .db('memberships')
    .where({ ...ownedBy(work), member_id: before.member_id })
    .update({
      ...given({ status: changes.status, user_title: changes.user_title }),
      // Whoever else sets the status takes it over, so the directory cannot undo their suspension.
      ...(changes.status && { suspended_by_directory: false }),
      ...fromDirectory,
      ...((changes.scopes || changes.roles) && { scopes }),
      roles: changes.roles && roles,
      group_ids: await checkedGroups(
        work,
        changes.groups ?? before.group_ids,
        before.group_ids,
        takesAccess(before, { ...changes, scopes, roles }),
      ),
      metadata: mergeMetadata(before.metadata, changes.metadata),
      updated_at: nextVersion(before),
    });
  const after = await getMember(work, before);
  await withdrawOffers(work, before, after);
  await recordUpdates(work, [[before, after]]);
  return after;
}

function takesAccess(before: Member, { status, scopes, roles, groups }: MemberChanges & Holding): boolean {
  const dropsScope =
    before.scopes.some((scope) => !scopes.includes(scope)) || before.roles.some((key) => !roles.includes(key));
  return Boolean(
    status === 'suspended' || dropsScope || (groups && before.groups.some(({ id }) => !groups.includes(id))),
  );
}

export async function removeMember(work: OrganizationWork, member: Member): Promise<void> {
  await work
    .db('memberships')
    .where({ ...ownedBy(work), member_id: member.member_id })
    .delete();
  await countMembers(work, -1);
  await rememberLeaver(work, member);
  if (member.email) {
    await revokeInvitationTo(work, member.email);
    // Deleting one's account must not shed a suspension.
    const byChoice = work.actor.id === member.member_id && member.status === 'active';
    await rememberDeparture(work, { id: member.member_id, email: member.email }, byChoice);
  }
  await withdrawOffers(work, member);
  await recordEvent(work, 'organization.membership.deleted', presentMember(member), work.organization.id);
}

export async function leaveAllOrganizations(outer: IssuerWork, memberId: string): Promise<void> {
  const memberships = outer.db<Membership>('memberships').where({ issuer_id: outer.issuer.id, member_id: memberId });
  for (const id of await memberships.orderBy('org_id').pluck('org_id')) {
    const organization = await findOrganization(outer, { id }, true);
    const member = organization && (await findMember({ ...outer, organization }, memberId));
    if (member) await removeMember({ ...outer, organization }, member);
  }
}

async function countMembers(work: OrganizationWork, change: number): Promise<void> {
  await organizationsOf(work).where({ id: work.organization.id }).increment('member_count', change);
  work.organization.member_count += change;
}

// An id that is held already passes even if its group is gone, so what was read can be written back.
async function checkedGroups(
  work: OrganizationWork,
  wanted: string[],
  held: string[],
  isRemoval = false,
): Promise<string[]> {
  const added = wanted.filter((id) => !held.includes(id));
  const existing = added.length > 0 ? await groupsOf(work).whereIn('id', added).pluck('id') : [];
  const unknown = added.filter((id) => !existing.includes(id));
  // Taking access away does not wait on a group that has just been deleted.
  if (unknown[0] && !isRemoval)
    throw invalidField(`groups.${wanted.indexOf(unknown[0])}`, 'is not a group of this organization');
  return [...new Set(wanted)].filter((id) => !unknown.includes(id));
}
