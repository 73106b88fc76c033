import { MOST_NAMED, noteSignal, noteSweepingChange } from '../../journal/signals.ts';
import { now } from '../../platform/clock.ts';
import type { RoleWork, StoredRole } from './model.ts';
import { isRole } from './scopes.ts';

type Table = 'memberships' | 'groups' | 'invitations';
const TABLES: Table[] = ['memberships', 'groups', 'invitations'];

/** The role's row must be locked, so that nobody is given it meanwhile. */
function holdersIn({ db }: RoleWork, table: Table, { issuer_id, org_id, key }: StoredRole) {
  const holders = db(table)
    .where({ issuer_id, ...(org_id && { org_id }) })
    .whereRaw(`roles <> '{}' AND roles @> ?`, [[key]]);
  return table === 'invitations' ? holders.where({ status: 'pending' }).where('expires_at', '>', now()) : holders;
}

export async function isHeld(work: RoleWork, role: StoredRole): Promise<boolean> {
  for (const table of TABLES) if (await holdersIn(work, table, role).first('id')) return true;
  return false;
}

export async function replaceInHolders(work: RoleWork, role: StoredRole, heir: string | undefined): Promise<void> {
  const { db } = work;
  const withHeir = (column: string) =>
    db.raw(`array_append(array_remove(${column}, :heir), :heir)`, { heir, key: role.key });
  const updated_at = db.raw('greatest(updated_at + 1, ?)', [now()]);
  const without = { roles: db.raw('array_remove(roles, ?)', [role.key]), updated_at };
  const replaced =
    heir && (isRole(heir) ? { scopes: withHeir('scopes') } : { roles: withHeir('array_remove(roles, :key)') });
  // No change to a shared role makes an operator.
  const operators = db('organizations').where({ issuer_id: role.issuer_id, is_super_admin: true }).select('id');
  for (const table of TABLES) {
    if (heir && !role.org_id) await holdersIn(work, table, role).whereIn('org_id', operators).update(without);
    await holdersIn(work, table, role).update({ ...without, ...replaced });
  }
}

/** Outdates the entries of those who hold it. For a group that is its whole organization, since its members can change. */
export async function signalHolders(work: RoleWork, role: StoredRole, reason: string): Promise<void> {
  if (isRole(role.key)) return noteSweepingChange(work, reason);
  const named: { org_id: string; member_id?: string }[] = [
    ...(await holdersIn(work, 'memberships', role)
      .select('org_id', 'member_id')
      .limit(MOST_NAMED + 1)),
    ...(await holdersIn(work, 'groups', role)
      .select('org_id')
      .limit(MOST_NAMED + 1)),
  ];
  if (named.length > MOST_NAMED && !role.org_id) return noteSweepingChange(work, reason);
  const isWhole = role.org_id && (named.length > MOST_NAMED || named.some(({ member_id }) => !member_id));
  for (const subject of isWhole ? [{ org_id: role.org_id }] : named)
    noteSignal(work, { type: 'token-claims-change', ...subject, outdates: ['entry'], reason });
}
