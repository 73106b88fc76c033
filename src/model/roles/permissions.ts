import { conflict, invalidField, refusingDuplicates } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { noteSweepingChange } from '../../journal/signals.ts';
import { nextVersion, now } from '../../platform/clock.ts';
import { countOf } from '../../platform/database.ts';
import { isId, newId } from '../../platform/ids.ts';
import { given } from '../../platform/json.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { entitlementsOf, type OrganizationWork } from '../organizations/model.ts';
import { type Permission, permissionsIn, presentPermission } from './model.ts';
import type { NewPermission, PermissionChanges } from './schemas.ts';
import { isRole } from './scopes.ts';

const MAX_PERMISSIONS = 1000;

export async function createPermission(work: IssuerWork, fields: NewPermission): Promise<Permission> {
  const { key } = fields;
  if (isRole(key)) throw invalidField('key', 'is a role, and so no permission');
  if (isId(key, 'perm')) throw invalidField('key', 'must not look like an id');
  if ((await countOf(permissionsIn(work))) >= MAX_PERMISSIONS)
    throw conflict(`There can be ${MAX_PERMISSIONS} permissions at most.`);
  const defaults = {
    issuer_id: work.issuer.id,
    id: newId('perm'),
    key,
    name: key,
    description: null,
    entitlement: null,
  };
  const permission = { ...defaults, ...given(fields), created_at: now(), updated_at: now() };
  await refusingDuplicates(work.db('permissions').insert(permission), {
    permissions_key: `There is a permission ${key} already.`,
  });
  await recordEvent(work, 'permission.created', presentPermission(permission));
  // Anyone may hold it already, as a plain scope.
  if (permission.entitlement) noteSweepingChange(work, 'permission_created');
  return permission;
}

export async function updatePermission(
  work: IssuerWork,
  before: Permission,
  changes: PermissionChanges,
): Promise<Permission> {
  const permission = { ...before, ...given(changes), updated_at: nextVersion(before) };
  await permissionsIn(work).where({ id: before.id }).update(permission);
  await recordEvent(work, 'permission.updated', presentPermission(permission));
  if (permission.entitlement !== before.entitlement) noteSweepingChange(work, 'permission_updated');
  return permission;
}

/** It leaves every role but the operators' own. Whoever holds it as a plain scope keeps that. */
export async function deletePermission(work: IssuerWork, permission: Permission): Promise<void> {
  const { db, issuer } = work;
  const operators = db('organizations').where({ issuer_id: issuer.id, is_super_admin: true }).select('id');
  const changed = await db('roles')
    .where({ issuer_id: issuer.id })
    .whereNotIn('owner_id', operators)
    .whereRaw('? = ANY (permissions)', [permission.key])
    .update({
      permissions: db.raw('array_remove(permissions, ?)', [permission.key]),
      updated_at: db.raw('greatest(updated_at + 1, ?)', [now()]),
    });
  await permissionsIn(work).where({ id: permission.id }).delete();
  await recordEvent(work, 'permission.deleted', presentPermission(permission));
  if (changed > 0 || permission.entitlement) noteSweepingChange(work, 'permission_deleted');
}

/** For what has scopes and no membership, such as an organization's key. */
export async function entitledScopes(work: OrganizationWork, scopes: string[]): Promise<string[]> {
  if (scopes.length === 0 || work.organization.is_super_admin) return scopes;
  const gated = permissionsIn(work).whereIn('key', scopes).whereNotNull('entitlement');
  const withheld = await gated.whereNotIn('entitlement', entitlementsOf(work.organization)).pluck('key');
  return scopes.filter((scope) => !withheld.includes(scope));
}
