import { found } from '../../http/errors.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import { type OrganizationWork, ownedBy } from '../organizations/model.ts';
import { rolesIn } from '../roles/scopes.ts';
import type { GroupView } from './schemas.ts';

export interface Group extends GroupView {
  issuer_id: string;
  /** What the organization's directory calls it. */
  external_id?: string | null;
}

export function groupsOf(work: OrganizationWork): Rows<Group> {
  return rowsOf(work.db, 'groups', ownedBy(work));
}

export async function getGroup(work: OrganizationWork, { group_id }: { group_id: string }): Promise<Group> {
  return found(await groupsOf(work).where({ id: group_id }).first(), 'group');
}

export function presentGroup(group: Group): GroupView {
  const { id, org_id, name, description, scopes, metadata, created_at, updated_at } = group;
  return { id, org_id, name, description, scopes, roles: rolesIn(group), metadata, created_at, updated_at };
}
