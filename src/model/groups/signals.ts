import type { Signal, SignallingWork } from '../../journal/signals.ts';
import type { Outdated } from '../../sdk/verify/protocol.ts';
import { effectiveScopes, HELD_GROUPS, type HeldGroup } from '../memberships/scopes.ts';

export interface GroupData {
  org_id: string;
  id: string;
  scopes: string[];
}

/** A larger group's members are not named, so that its change does not hold up the signals behind it. */
const MEMBERS_NAMED = 100;

const HOLDERS = `
  SELECT m.member_id, m.scopes, ${HELD_GROUPS} AS groups FROM memberships m
  WHERE m.issuer_id = :issuerId AND m.org_id = :org_id AND m.status = 'active' AND :id = ANY (m.group_ids)
  LIMIT ${MEMBERS_NAMED + 1}`;

interface Holder {
  member_id: string;
  scopes: string[];
  groups: HeldGroup[];
}

export async function groupUpdated(
  group: GroupData & { previous: Pick<GroupData, 'scopes'> },
  work: SignallingWork,
): Promise<Signal[]> {
  const before = group.previous.scopes;
  const lost = before.filter((scope) => !group.scopes.includes(scope));
  if (lost.length === 0 && before.length === group.scopes.length) return [];
  return signalsOf(work, group, 'group_updated', [], lost);
}

export function groupDeleted(group: GroupData, work: SignallingWork): Promise<Signal[]> {
  return signalsOf(work, group, 'group_deleted', [`group:${group.id}`], group.scopes);
}

// A token does not say where a scope came from. The organization is locked, so nobody joins the group meanwhile.
async function signalsOf(
  { db, issuer }: SignallingWork,
  { org_id, id }: GroupData,
  reason: string,
  outdates: Outdated[],
  lost: string[],
): Promise<Signal[]> {
  const signal: Signal = { type: 'token-claims-change', org_id, group_id: id, outdates, reason };
  if (lost.length === 0 || !issuer) return [signal];
  const { rows } = await db.raw<{ rows: Holder[] }>(HOLDERS, { issuerId: issuer.id, org_id, id });
  if (rows.length > MEMBERS_NAMED) return [{ ...signal, outdates: [...outdates, ...holding(lost)] }];
  const ofMembers = rows.map((holder) => {
    const kept = effectiveScopes(holder);
    return { ...signal, member_id: holder.member_id, outdates: holding(lost.filter((scope) => !kept.includes(scope))) };
  });
  return [signal, ...ofMembers.filter((each) => each.outdates.length > 0)];
}

function holding(scopes: string[]): Outdated[] {
  return scopes.map((scope) => `scope:${scope}` as const);
}
