import type { Signal } from '../../journal/signals.ts';
import { noteSignal } from '../../journal/signals.ts';
import type { Outdated } from '../../sdk/verify/protocol.ts';
import { effectiveScopes, HELD_GROUPS, type HeldGroup } from '../memberships/scopes.ts';
import type { OrganizationWork } from '../organizations/model.ts';
import type { Group } from './model.ts';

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

export async function signalGroupUpdated(
  work: OrganizationWork,
  { scopes: before }: Group,
  group: Group,
): Promise<void> {
  const lost = before.filter((scope) => !group.scopes.includes(scope));
  if (lost.length === 0 && before.length === group.scopes.length) return;
  for (const signal of await signalsOf(work, group, 'group_updated', [], lost)) noteSignal(work, signal);
}

export async function signalGroupDeleted(work: OrganizationWork, group: Group): Promise<void> {
  const signals = await signalsOf(work, group, 'group_deleted', [`group:${group.id}`], group.scopes);
  for (const signal of signals) noteSignal(work, signal);
}

// A token does not say where a scope came from. The organization is locked, so nobody joins the group meanwhile.
async function signalsOf(
  { db, issuer }: OrganizationWork,
  { org_id, id }: Group,
  reason: string,
  outdates: Outdated[],
  lost: string[],
): Promise<Signal[]> {
  const signal: Signal = { type: 'token-claims-change', org_id, group_id: id, outdates, reason };
  if (lost.length === 0) return [signal];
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
