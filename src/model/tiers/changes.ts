import { isDeepStrictEqual } from 'node:util';
import { conflict, refusingDuplicates } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { MOST_NAMED, noteSignal, noteSweepingChange } from '../../journal/signals.ts';
import { nextVersion, now } from '../../platform/clock.ts';
import { newId } from '../../platform/ids.ts';
import { sortedSet } from '../../platform/json.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { organizationsOf } from '../organizations/model.ts';
import { type Tier, tiersOf } from './model.ts';

type TierChanges = Partial<
  Pick<Tier, 'name' | 'default_max_services' | 'default_max_users' | 'entitlements' | 'is_default'>
>;

export const FREE_TIER = { name: 'Free', default_max_services: 3, default_max_users: 100, is_default: true };

const DUPLICATES = { tiers_name: 'A tier with this name already exists.' };

export async function createTier(work: IssuerWork, fields: TierChanges & { name: string }): Promise<Tier> {
  const tier: Tier = {
    issuer_id: work.issuer.id,
    id: newId('tier'),
    default_max_services: null,
    default_max_users: null,
    is_default: false,
    ...fields,
    entitlements: sortedSet(fields.entitlements ?? []),
    created_at: now(),
    updated_at: now(),
  };
  if (tier.is_default) await unseatDefault(work);
  await refusingDuplicates(work.db('tiers').insert(tier), DUPLICATES);
  await recordEvent(work, 'tier.created', tier);
  return tier;
}

/** New limits reach every organization on the tier that has none of its own. Nobody already over one is removed. */
export async function updateTier(work: IssuerWork, before: Tier, changes: TierChanges): Promise<Tier> {
  const entitlements = sortedSet(changes.entitlements ?? before.entitlements);
  const tier = { ...before, ...changes, entitlements, updated_at: nextVersion(before) };
  if (before.is_default && !tier.is_default) throw conflict('Make another tier the default instead.');
  if (tier.is_default && !before.is_default) await unseatDefault(work);
  await refusingDuplicates(tiersOf(work).where({ id: tier.id }).update(tier), DUPLICATES);
  await recordEvent(work, 'tier.updated', tier);
  if (!isDeepStrictEqual(entitlements, before.entitlements)) await signalTier(work, tier);
  return tier;
}

// Its row is locked, so no organization comes onto it meanwhile.
async function signalTier(work: IssuerWork, { id }: Tier): Promise<void> {
  const organizations = await organizationsOf(work)
    .where({ tier_id: id })
    .limit(MOST_NAMED + 1);
  if (organizations.length > MOST_NAMED) return noteSweepingChange(work, 'tier_updated');
  for (const { id: org_id } of organizations)
    noteSignal(work, { type: 'token-claims-change', org_id, outdates: ['entry'], reason: 'tier_updated' });
}

export async function deleteTier(work: IssuerWork, tier: Tier): Promise<void> {
  if (tier.is_default) throw conflict('The default tier cannot be deleted.');
  if (await organizationsOf(work).where({ tier_id: tier.id }).first())
    throw conflict('Organizations are on this tier.');
  await tiersOf(work).where({ id: tier.id }).delete();
  await recordEvent(work, 'tier.deleted', tier);
}

async function unseatDefault(work: IssuerWork): Promise<void> {
  // Two tiers that become the default at once take turns on the issuer's row.
  await work.db('issuers').where({ id: work.issuer.id }).forNoKeyUpdate();
  const unseated = { is_default: false, updated_at: work.db.raw('greatest(updated_at + 1, ?)', [now()]) };
  await tiersOf(work).where({ is_default: true }).update(unseated);
}
