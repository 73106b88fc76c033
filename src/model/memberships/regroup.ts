import { now } from '../../platform/clock.ts';
import { type OrganizationWork, ownedBy } from '../organizations/model.ts';
import { type Member, membersOf } from './model.ts';
import { withdrawingOffers } from './offers.ts';
import { MAX_HELD_GROUPS } from './schemas.ts';
import { recordUpdates } from './updates.ts';

// Each event holds a whole member, so this bounds the size of a statement.
const AT_ONCE = 500;

// The ids of deleted groups stay on a member, but give way when there is no room for another.
const WITH_ROOM = `CASE WHEN cardinality(group_ids) < ${MAX_HELD_GROUPS} THEN group_ids ELSE ARRAY(
  SELECT id::text FROM groups WHERE issuer_id = :issuer_id AND org_id = :org_id AND id = ANY (group_ids)) END`;

const TOGGLED = `CASE WHEN :groupId = ANY (group_ids) THEN array_remove(group_ids, :groupId)
  ELSE array_append(${WITH_ROOM}, :groupId) END`;

/** Takes those of these members who hold the group out of it, and puts the others in. */
export function toggleGroup(work: OrganizationWork, groupId: string, members: Member[]): Promise<void> {
  return withdrawingOffers(work, async () => {
    for (let at = 0; at < members.length; at += AT_ONCE) await toggle(work, groupId, members.slice(at, at + AT_ONCE));
  });
}

async function toggle(work: OrganizationWork, groupId: string, members: Member[]): Promise<void> {
  const { db } = work;
  const before = new Map(members.map((member) => [member.member_id, member]));
  const ids = [...before.keys()];
  await db('memberships')
    .where(ownedBy(work))
    .whereRaw('member_id = ANY (?)', [ids])
    .update({
      group_ids: db.raw(TOGGLED, { ...ownedBy(work), groupId }),
      updated_at: db.raw('greatest(?, updated_at + 1)', [now()]),
    });
  const changed = await membersOf(work).whereRaw('m.member_id = ANY (?)', [ids]);
  await recordUpdates(
    work,
    changed.map((after) => [before.get(after.member_id) ?? after, after]),
  );
}
