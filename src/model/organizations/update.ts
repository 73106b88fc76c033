import { conflict, refusingDuplicates } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { nextVersion } from '../../platform/clock.ts';
import { syncWatch } from '../connections/watch.ts';
import { syncCustomSite } from './custom-site.ts';
import { syncDomainHolders } from './domain-holders.ts';
import { DUPLICATES, withAssurance, withFields } from './fields.ts';
import {
  type Organization,
  type OrganizationWork,
  organizationsOf,
  presentOrganization,
  storedColumns,
} from './model.ts';
import type { OrganizationChanges } from './schemas.ts';
import { signalOrganization } from './signals.ts';
import { transitionEvent, withStatus } from './status.ts';

/** `preset` is for what no caller sends as a field, such as a domain's proof. */
export async function updateOrganization(
  work: OrganizationWork,
  changes: OrganizationChanges,
  preset: Partial<Organization> = {},
): Promise<Organization> {
  const before = work.organization;
  if (before.status === 'deleting') throw conflict('The organization is being deleted.');
  const after = await saveOrganization(
    work,
    withStatus(await withFields(work, { ...before, ...preset }, changes), changes),
  );
  await recordEvent(work, 'organization.updated', presentOrganization(work, after), after.id);
  const transition = transitionEvent(before, after);
  if (transition) await recordEvent(work, transition.type, transition.data, after.id);
  return after;
}

export async function saveOrganization(work: OrganizationWork, changed: Organization): Promise<Organization> {
  const saved = { ...withAssurance(changed), updated_at: nextVersion(work.organization) };
  const { issuer_id: _issuer, id, member_count: _count, ...columns } = storedColumns(saved);
  await refusingDuplicates(organizationsOf(work).where({ id }).update(columns), DUPLICATES);
  await syncCustomSite(work, saved);
  await syncDomainHolders(work, saved);
  await syncWatch(work.db, work.organization, saved);
  await signalOrganization(work, saved);
  work.organization = saved;
  return saved;
}
