import { isDeepStrictEqual } from 'node:util';
import { noteSignal } from '../../journal/signals.ts';
import type { Outdated } from '../../sdk/verify/protocol.ts';
import { signInsHeldBack } from '../assurance/assurance.ts';
import { tiersOf } from '../tiers/model.ts';
import { entitlementsOf, type Organization, type OrganizationWork } from './model.ts';

/** One signal for a save that tokens can tell from the state before it, however many events it writes. */
export async function signalOrganization(work: OrganizationWork, after: Organization): Promise<void> {
  const before = work.organization;
  const changed = (field: keyof Organization): boolean => !isDeepStrictEqual(before[field], after[field]);
  const note = (reason: string, outdates: Outdated[]): void =>
    noteSignal(work, {
      type: 'token-claims-change',
      org_id: after.id,
      outdates,
      removes_entry: after.status !== 'active',
      reason: `organization_${reason}`,
    });

  if (changed('status')) {
    note(after.status === 'deleting' ? 'deleted' : after.status, before.status === 'active' ? ['entry'] : []);
  } else if (
    after.status === 'active' &&
    (changed('tier_id') || changed('entitlement_overrides')) &&
    (await planDiffers(work, after))
  ) {
    note('updated', ['entry']);
  } else if (after.status === 'active' && (['claims', 'name', 'slug', 'assurance'] as const).some(changed)) {
    const outdates: Outdated[] = (['name', 'slug'] as const).filter(changed);
    outdates.push(...signInsHeldBack(before.assurance, after.assurance));
    note('updated', changed('claims') ? ['entry'] : outdates);
  }
}

/** The old tier is read again and held: it may have changed while this waited for the organization. */
async function planDiffers(work: OrganizationWork, after: Organization): Promise<boolean> {
  const before = work.organization;
  const tier = before.tier_id ? await tiersOf(work).where({ id: before.tier_id }).forShare().first() : undefined;
  return !isDeepStrictEqual(
    entitlementsOf({ ...before, tier_entitlements: tier?.entitlements }),
    entitlementsOf(after),
  );
}
