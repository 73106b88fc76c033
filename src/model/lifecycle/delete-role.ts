import { conflict } from '../../http/errors.ts';
import { type Member, membersInIssuer } from '../memberships/model.ts';
import { recordUpdates } from '../memberships/updates.ts';
import { deleteRole } from '../roles/changes.ts';
import type { RoleWork, StoredRole } from '../roles/model.ts';
import type { RoleRemoval } from '../roles/schemas.ts';

const MOST_PROMOTED = 1000;

export const promotes = ({ replace_with }: RoleRemoval): boolean =>
  replace_with === 'owner' || replace_with === 'admin';

/** Its holders have no event each, unless it makes them owners or admins. */
export async function removeRole(work: RoleWork, role: StoredRole, removal: RoleRemoval): Promise<void> {
  if (!promotes(removal)) return deleteRole(work, role, removal);
  const members = () => (role.org_id ? membersInIssuer(work).where('m.org_id', role.org_id) : membersInIssuer(work));
  const holders: Member[] = await members()
    .whereRaw(`m.roles <> '{}' AND m.roles @> ?`, [[role.key]])
    .limit(MOST_PROMOTED + 1);
  if (holders.length > MOST_PROMOTED) throw conflict(`This makes ${MOST_PROMOTED} owners or admins at most.`);
  await deleteRole(work, role, removal);
  const before = new Map(holders.map((member) => [member.id, member]));
  const promoted: Member[] = await members().whereIn(
    ['m.org_id', 'm.member_id'],
    holders.map(({ org_id, member_id }) => [org_id, member_id]),
  );
  await recordUpdates(
    work,
    promoted.map((after) => [before.get(after.id) ?? after, after]),
  );
}
