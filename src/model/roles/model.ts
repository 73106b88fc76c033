import { found } from '../../http/errors.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import { isId } from '../../platform/ids.ts';
import type { IssuerWork } from '../issuers/model.ts';
import type { Organization } from '../organizations/model.ts';
import type { PermissionView, RoleView } from './schemas.ts';

export interface Permission extends PermissionView {
  issuer_id: string;
}

export interface StoredRole extends RoleView {
  issuer_id: string;
  owner_id: string;
}

/** On the shared roles, or with an organization, on its own. */
export interface RoleWork extends IssuerWork {
  organization?: Organization;
}

const byIdOrKey = (name: string, prefix: 'perm' | 'role') => (isId(name, prefix) ? { id: name } : { key: name });

export function permissionsIn({ db, issuer }: IssuerWork): Rows<Permission> {
  return rowsOf(db, 'permissions', { issuer_id: issuer.id });
}

export async function getPermission(
  work: IssuerWork,
  { permission_id = '' }: { permission_id?: string },
  lock = false,
): Promise<Permission> {
  const permission = permissionsIn(work).where(byIdOrKey(permission_id, 'perm')).first();
  return found(await (lock ? permission.forUpdate() : permission), 'permission');
}

export function presentPermission({ issuer_id: _, ...shown }: Permission): PermissionView {
  return shown;
}

export function rolesOf({ db, issuer, organization }: RoleWork): Rows<StoredRole> {
  return rowsOf(db, 'roles', { issuer_id: issuer.id, owner_id: organization?.id ?? issuer.id });
}

/** Those that can be held there: the shared ones, and its own. */
export function rolesAt({ db, issuer, organization }: RoleWork): Rows<StoredRole> {
  return rowsOf<StoredRole>(db, 'roles', { issuer_id: issuer.id }).whereIn('owner_id', [
    issuer.id,
    organization?.id ?? issuer.id,
  ]);
}

export async function getRole(
  work: RoleWork,
  { role_id = '' }: { role_id?: string },
  lock = false,
): Promise<StoredRole> {
  const role = rolesOf(work).where(byIdOrKey(role_id, 'role')).first();
  return found(await (lock ? role.forUpdate() : role), 'role');
}

export function presentRole({ issuer_id: _issuer, owner_id: _owner, ...shown }: StoredRole): RoleView {
  return shown;
}
