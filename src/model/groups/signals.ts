import { isDeepStrictEqual } from 'node:util';
import { MOST_NAMED, noteSignal, type Signal } from '../../journal/signals.ts';
import type { Outdated } from '../../sdk/verify/protocol.ts';
import type { OrganizationWork } from '../organizations/model.ts';
import { effectiveScopes, HELD_GROUPS, type Holder } from '../roles/scopes.ts';
import type { Group } from './model.ts';

const HOLDERS = `
  SELECT m.member_id, m.scopes, m.roles, ${HELD_GROUPS} AS groups FROM memberships m
  WHERE m.issuer_id = :issuerId AND m.org_id = :org_id AND m.status = 'active' AND :id = ANY (m.group_ids)
  LIMIT ${MOST_NAMED + 1}`;

export async function signalGroupUpdated(work: OrganizationWork, before: Group, group: Group): Promise<void> {
  const lost = before.scopes.filter((scope) => !group.scopes.includes(scope));
  const outdates: Outdated[] = isDeepStrictEqual(before.roles.toSorted(), group.roles.toSorted()) ? [] : ['entry'];
  if (lost.length + outdates.length === 0 && before.scopes.length === group.scopes.length) return;
  for (const signal of await signalsOf(work, group, 'group_updated', [], [...outdates, ...holding(lost)]))
    noteSignal(work, signal);
}

export async function signalGroupDeleted(work: OrganizationWork, group: Group): Promise<void> {
  const lost: Outdated[] = group.roles.length > 0 ? ['entry'] : holding(group.scopes);
  const signals = await signalsOf(work, group, 'group_deleted', [`group:${group.id}`], lost);
  for (const signal of signals) noteSignal(work, signal);
}

// A token does not say where a scope came from. The organization is locked, so nobody joins the group meanwhile.
async function signalsOf(
  { db, issuer }: OrganizationWork,
  { org_id, id }: Group,
  reason: string,
  outdates: Outdated[],
  lost: Outdated[],
): Promise<Signal[]> {
  const signal: Signal = { type: 'token-claims-change', org_id, group_id: id, outdates, reason };
  if (lost.length === 0) return [signal];
  const { rows } = await db.raw<{ rows: (Holder & { member_id: string })[] }>(HOLDERS, {
    issuerId: issuer.id,
    org_id,
    id,
  });
  if (rows.length > MOST_NAMED) return [{ ...signal, outdates: [...outdates, ...lost] }];
  const ofMembers = rows.map((holder) => {
    const kept = holding(effectiveScopes(holder));
    return { ...signal, member_id: holder.member_id, outdates: lost.filter((part) => !kept.includes(part)) };
  });
  return [signal, ...ofMembers.filter((each) => each.outdates.length > 0)];
}

function holding(scopes: string[]): Outdated[] {
  return scopes.map((scope) => `scope:${scope}` as const);
}
