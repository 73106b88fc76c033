import { recordEvent } from '../../journal/record.ts';
import { now } from '../../platform/clock.ts';
import { transact } from '../../platform/work.ts';
import { deleteKey } from '../api-keys/changes.ts';
import { keysOf } from '../api-keys/model.ts';
import { clientCacheKey, servicesOf } from '../clients/model.ts';
import { findOrganization, type OrganizationWork, organizationsOf } from '../organizations/model.ts';
import { withStatus } from '../organizations/status.ts';
import { saveOrganization } from '../organizations/update.ts';

/**
 * Two commits, both before the caller is answered. The first marks the organization `deleting`, which ends its
 * claims and its keys' use at once. If the second fails it stays so, and deleting it again finishes the job.
 */
export async function deleteOrganization(work: OrganizationWork): Promise<void> {
  await saveOrganization(work, withStatus(work.organization, { status: 'deleting' }));
  work.afterCommit((platform) => transact(platform, (second) => cascade({ ...work, ...second })));
}

async function cascade(work: OrganizationWork): Promise<void> {
  const { id, name, slug } = work.organization;
  if (!(await findOrganization(work, { id }, true))) return;
  for (const key of await keysOf(work).orderBy('id')) await deleteKey(work, key);
  for (const service of await servicesOf(work))
    work.afterCommit(({ cache }) => cache.forget(clientCacheKey(work.issuer.id, service.id)));
  // Members, groups, services and invitations go with the row, without an event each.
  await organizationsOf(work).where({ id }).delete();
  const deleted_at = now();
  await work.db('organization_tombstones').insert({ issuer_id: work.issuer.id, id, deleted_at });
  await recordEvent(work, 'organization.deleted', { id, name, slug, status: 'deleted', deleted_at }, id);
}
