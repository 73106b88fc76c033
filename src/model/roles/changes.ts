import { isDeepStrictEqual } from 'node:util';
import { conflict, invalidField, refusingDuplicates } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { nextVersion, now } from '../../platform/clock.ts';
import { countOf } from '../../platform/database.ts';
import { isId, newId } from '../../platform/ids.ts';
import { given, sortedSet } from '../../platform/json.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { requireOpen } from '../organizations/model.ts';
import { isHeld, replaceInHolders, signalHolders } from './holders.ts';
import { permissionsIn, presentRole, type RoleWork, rolesAt, rolesOf, type StoredRole } from './model.ts';
import { MAX_IN_A_ROLE, type NewRole, OWN_PREFIX, type RoleChanges, type RoleRemoval } from './schemas.ts';
import { isRole, ROLES } from './scopes.ts';

const MAX_ROLES = 100;

function draft({ issuer, organization }: RoleWork, key: string): StoredRole {
  const owner = { issuer_id: issuer.id, org_id: organization?.id ?? null, owner_id: organization?.id ?? issuer.id };
  const fields = { key, name: key, description: null, permissions: [], assignable: organization !== undefined };
  return { ...owner, id: newId('role'), ...fields, created_at: now(), updated_at: now() };
}

export async function createBuiltInRoles(work: IssuerWork): Promise<void> {
  const names = { owner: 'Owner', admin: 'Admin', member: 'Member' };
  await work.db('roles').insert(ROLES.map((key) => ({ ...draft(work, key), name: names[key], assignable: true })));
}

export async function createRole(work: RoleWork, { key, ...fields }: NewRole): Promise<StoredRole> {
  const { organization } = work;
  if (organization) requireOpen(organization);
  if (key.startsWith(OWN_PREFIX) !== Boolean(organization) || key === OWN_PREFIX)
    throw invalidField(
      'key',
      organization ? 'must be org- and a name' : 'must not begin with org-, as organizations’ own do',
    );
  if (isId(key, 'role')) throw invalidField('key', 'must not look like an id');
  if ((await countOf(rolesOf(work))) >= MAX_ROLES) throw conflict(`There can be ${MAX_ROLES} roles at most.`);
  const role = {
    ...draft(work, key),
    ...given(fields),
    permissions: await checkedPermissions(work, fields.permissions ?? []),
  };
  await refusingDuplicates(work.db('roles').insert(role), { roles_key: `There is a role ${key} already.` });
  await announce(work, 'created', role);
  return role;
}

/** It writes no membership, however many hold the role. */
export async function updateRole(work: RoleWork, before: StoredRole, changes: RoleChanges): Promise<StoredRole> {
  if (isRole(before.key) && changes.assignable === false)
    throw invalidField('assignable', 'cannot be false for owner, admin or member');
  const permissions = await checkedPermissions(work, changes.permissions ?? before.permissions, before.permissions);
  const role = { ...before, ...given(changes), permissions, updated_at: nextVersion(before) };
  await rolesOf(work).where({ id: role.id }).update(role);
  await announce(work, 'updated', role, { previous: { name: before.name, permissions: before.permissions } });
  if (!isDeepStrictEqual(permissions, before.permissions)) await signalHolders(work, role, 'role_updated');
  return role;
}

export async function deleteRole(
  work: RoleWork,
  role: StoredRole,
  { replace_with, force }: RoleRemoval,
): Promise<void> {
  if (isRole(role.key)) throw conflict('Owner, admin and member cannot be deleted.');
  if (
    replace_with &&
    (replace_with === role.key || !(await rolesAt(work).where({ key: replace_with }).forShare().first()))
  )
    throw invalidField('replace_with', 'must be another role that its holders can have');
  if (!replace_with && !force && (await isHeld(work, role)))
    throw conflict('The role is held. Name another in replace_with, or take it away with force.');
  await signalHolders(work, role, 'role_deleted');
  await replaceInHolders(work, role, replace_with);
  await rolesOf(work).where({ id: role.id }).delete();
  await announce(work, 'deleted', role, { replaced_with: replace_with ?? null });
}

function announce(
  work: RoleWork,
  verb: 'created' | 'updated' | 'deleted',
  role: StoredRole,
  more: object = {},
): Promise<void> {
  return recordEvent(
    work,
    role.org_id ? `organization.role.${verb}` : `role.${verb}`,
    { ...presentRole(role), ...more },
    role.org_id,
  );
}

/** Those that it gains are held, so that none is deleted before the role has it. */
async function checkedPermissions(work: RoleWork, wanted: string[], held: string[] = []): Promise<string[]> {
  if (wanted.length > MAX_IN_A_ROLE) throw invalidField('permissions', `must have ${MAX_IN_A_ROLE} at most`);
  const gained = wanted.filter((key) => !held.includes(key));
  const listed = await permissionsIn(work).whereIn('key', gained).orderBy('id').forShare().pluck('key');
  for (const key of gained) {
    const field = `permissions.${wanted.indexOf(key)}`;
    if (isRole(key)) throw invalidField(field, 'is a role, which no other role can give');
    if (!listed.includes(key) && !work.organization?.scopes.includes(key))
      throw invalidField(field, `is ${key}, which is not in the catalogue of permissions`);
  }
  return sortedSet(wanted);
}
