import { invalidField } from '../../http/errors.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { tiersOf } from '../tiers/model.ts';
import type { Organization } from './model.ts';

type Limits = Pick<Organization, 'tier_id' | 'max_members' | 'max_services' | 'own_limits' | 'tier_entitlements'>;

const TIER_DEFAULTS = [
  ['max_members', 'default_max_users'],
  ['max_services', 'default_max_services'],
] as const;

/** A limit given as a number overrides the tier's; given as null, it follows the tier again. */
export async function limitsAfter(work: IssuerWork, current: Limits, changes: Partial<Limits>): Promise<Limits> {
  const { tier_id = current.tier_id } = changes;
  const limits: Limits = { tier_id, max_members: null, max_services: null, own_limits: [] };
  // Held, so that a change to the tier either comes first or finds this organization on it.
  const tier = tier_id ? await tiersOf(work).where({ id: tier_id }).forShare().first() : undefined;
  if (tier_id && !tier) throw invalidField('tier_id', 'is not a tier of this issuer');
  limits.tier_entitlements = tier?.entitlements;
  for (const [limit, fromTier] of TIER_DEFAULTS) {
    const kept = current.own_limits.includes(limit) ? current[limit] : null;
    const own = changes[limit] === undefined ? kept : changes[limit];
    limits[limit] = own ?? tier?.[fromTier] ?? null;
    if (own !== null) limits.own_limits.push(limit);
  }
  return limits;
}
