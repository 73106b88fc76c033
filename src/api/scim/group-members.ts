import { ApiError } from '../../http/errors.ts';
import { wholeOrNothing } from '../../http/savepoint.ts';
import { type Group, groupsOf } from '../../model/groups/model.ts';
import type { Member } from '../../model/memberships/model.ts';
import { toggleGroup } from '../../model/memberships/regroup.ts';
import { type OrganizationWork, requireActive } from '../../model/organizations/model.ts';
import { requireOnOffer } from '../../model/roles/offer.ts';
import { nextVersion } from '../../platform/clock.ts';
import { requireMayHandOut } from '../callers/delegation.ts';
import { vouchForAll } from './accounts.ts';
import { peopleOf, USER_NAME } from './people.ts';
import { quoted, ScimError } from './protocol/errors.ts';
import type { Faults } from './protocol/faults.ts';
import { type MemberPlan, planMembers } from './protocol/member-plan.ts';
import { isOnMembers, type Operation } from './protocol/operations.ts';

// Each one is an event, written while the organization is locked.
const MAX_CHANGES = 5000;
const MAX_LISTED = 100_000;

/** The directory never gives or takes `owner`, so it can only read a group that grants it. */
export function requireNotOwners({ name, scopes }: Group): void {
  if (scopes.includes('owner')) {
    throw new ApiError('access_denied', `The group ${quoted(name)} makes owners, so a directory cannot change it.`);
  }
}

/**
 * Reads only the members that change. Those whom the directory does not see stay as they are, and their ids are passed
 * over. When anyone leaves, so are the request's faults; otherwise the first is thrown.
 */
export async function changeMembers(
  work: OrganizationWork,
  group: Group,
  operations: Operation[],
  faults: Faults,
): Promise<Group> {
  const plan = planMembers(operations.filter(isOnMembers), faults);
  const leaving = await leaversOf(work, group, plan);
  if (leaving.length > 0) requireMayChange(group, leaving.length);
  const joining = await admitNewcomers(work, group, plan.wanted, leaving.length).catch(
    (error) => faults.note(error) ?? [],
  );
  if (leaving.length === 0) faults.throwFirst();
  if (joining.length + leaving.length === 0) return group;

  await toggleGroup(work, group.id, [...joining, ...leaving]);
  const updated_at = nextVersion(group);
  await groupsOf(work).where({ id: group.id }).update({ updated_at });
  return { ...group, updated_at };
}

/** The members of these groups, as SCIM lists them. */
export async function listMembers(work: OrganizationWork, groupIds: string[]): Promise<Map<string, object[]>> {
  const rows: { group_id: string; value: string; display: string }[] = await peopleOf(work)
    .clearSelect()
    .crossJoin(work.db.raw('unnest(m.group_ids) group_id'))
    .whereRaw('group_id = ANY (?)', [groupIds])
    .select(work.db.raw(`group_id, m.member_id AS value, ${USER_NAME} AS display`))
    .orderBy('m.member_id')
    .limit(MAX_LISTED + 1);
  if (rows.length > MAX_LISTED) {
    throw new ScimError('tooMany', `An answer lists ${MAX_LISTED} members at most. Send excludedAttributes=members.`);
  }
  const members = new Map(groupIds.map((id): [string, object[]] => [id, []]));
  for (const { group_id, ...member } of rows) members.get(group_id)?.push(member);
  return members;
}

function requireMayChange(group: Group, count: number): void {
  requireNotOwners(group);
  if (count > MAX_CHANGES) {
    throw new ScimError('tooMany', `One request can add or remove ${MAX_CHANGES} members at most.`);
  }
}

async function admitNewcomers(work: OrganizationWork, group: Group, ids: string[], leavers: number): Promise<Member[]> {
  if (ids.length === 0) return [];
  const joining = await peopleOf(work)
    .whereRaw('m.member_id = ANY (?)', [ids])
    .whereRaw('? <> ALL (m.group_ids)', [group.id])
    .limit(MAX_CHANGES + 1);
  if (joining.length === 0) return [];
  requireMayChange(group, joining.length + leavers);
  requireActive(work.organization);
  requireMayHandOut({ organization: work.organization, role: 'admin' }, group.scopes);
  await requireOnOffer(work, group.roles);
  const userIds = joining.map(({ member_id }) => member_id);
  await wholeOrNothing(work, (part) => vouchForAll(part, userIds));
  return joining;
}

async function leaversOf(
  work: OrganizationWork,
  group: Group,
  { clears, wanted, unwanted }: MemberPlan,
): Promise<Member[]> {
  if (!clears && unwanted.length === 0) return [];
  return peopleOf(work)
    .whereRaw('? = ANY (m.group_ids)', [group.id])
    .whereRaw(clears ? 'm.member_id <> ALL (?)' : 'm.member_id = ANY (?)', [clears ? wanted : unwanted])
    .limit(MAX_CHANGES + 1);
}
