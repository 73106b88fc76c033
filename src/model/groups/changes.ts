import { ApiError } from '../../http/errors.ts';
import { mergeMetadata } from '../../http/validate.ts';
import { recordEvent } from '../../journal/record.ts';
import { nextVersion, now } from '../../platform/clock.ts';
import { countOf } from '../../platform/database.ts';
import { newId } from '../../platform/ids.ts';
import { withdrawingOffers } from '../memberships/offers.ts';
import { type OrganizationWork, ownedBy, requireOpen } from '../organizations/model.ts';
import { checkedHolding, firstHolding } from '../roles/holding.ts';
import { rolesIn } from '../roles/scopes.ts';
import { type Group, groupsOf, presentGroup } from './model.ts';
import type { GroupChanges, NewGroup } from './schemas.ts';
import { signalGroupDeleted, signalGroupUpdated } from './signals.ts';

const MAX_GROUPS = 1000;

type FromDirectory = Pick<Group, 'external_id'>;

export async function createGroup(work: OrganizationWork, fields: NewGroup & FromDirectory): Promise<Group> {
  requireOpen(work.organization);
  if ((await countOf(groupsOf(work))) >= MAX_GROUPS) {
    throw new ApiError('invalid_request', `An organization can have ${MAX_GROUPS} groups at most.`);
  }
  const group: Group = {
    ...ownedBy(work),
    id: newId('grp'),
    name: fields.name,
    description: fields.description ?? null,
    external_id: fields.external_id ?? null,
    ...(await firstHolding(work, fields)),
    metadata: mergeMetadata({}, fields.metadata),
    created_at: now(),
    updated_at: now(),
  };
  await work.db('groups').insert(group);
  await recordEvent(work, 'organization.group.created', presentGroup(group), group.org_id);
  return group;
}

export async function updateGroup(
  work: OrganizationWork,
  before: Group,
  changes: GroupChanges & FromDirectory,
): Promise<Group> {
  const group: Group = {
    ...before,
    ...changes,
    ...(await checkedHolding(work, before, changes)),
    metadata: mergeMetadata(before.metadata, changes.metadata),
    updated_at: nextVersion(before),
  };
  const columns = { ...group, roles: changes.roles && group.roles };
  await withdrawingOffers(work, () => groupsOf(work).where({ id: group.id }).update(columns));
  const data = {
    ...presentGroup(group),
    previous: { name: before.name, scopes: before.scopes, roles: rolesIn(before) },
  };
  await recordEvent(work, 'organization.group.updated', data, group.org_id);
  await signalGroupUpdated(work, before, group);
  return group;
}

/** Its id stays on its members, where it grants nothing. */
export async function deleteGroup(work: OrganizationWork, group: Group): Promise<void> {
  await withdrawingOffers(work, () => groupsOf(work).where({ id: group.id }).delete());
  await recordEvent(work, 'organization.group.deleted', presentGroup(group), group.org_id);
  await signalGroupDeleted(work, group);
}
