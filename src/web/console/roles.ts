import Type from 'typebox';
import { ApiError, conflict } from '../../http/errors.ts';
import { Name, Shape, Text } from '../../http/schema.ts';
import { promotes, removeRole } from '../../model/lifecycle/delete-role.ts';
import { createRole, updateRole } from '../../model/roles/changes.ts';
import { getRole, permissionsIn, rolesOf, type StoredRole } from '../../model/roles/model.ts';
import { RoleChanges, RoleKey } from '../../model/roles/schemas.ts';
import { isRole } from '../../model/roles/scopes.ts';
import { type Option, type Part, partsBehind } from '../dashboard/screen.ts';
import { type ConsoleWork, consoleGate, SAVED } from './gates.ts';

const { screen, action } = partsBehind(consoleGate);

const [read, right] = ['issuers.roles:read', 'issuers.roles:write'] as const;
const { description, permissions, assignable } = RoleChanges.properties;
const fields = { name: Name, description, permissions, assignable };

/** Changes with any role, so that a grid that has gone stale is not saved over someone else's change. */
const versionOf = (roles: StoredRole[]): string =>
  `${roles.length}.${roles.reduce((sum, role) => sum + role.updated_at, 0)}`;

async function permissionOptions(work: ConsoleWork): Promise<Option[]> {
  return (await permissionsIn(work).orderBy('key')).map(({ key, name }) => [key, name, key]);
}

const grid = screen('/roles', {
  right: read,
  view: 'web/console/roles',
  async load({ work }) {
    const roles = await rolesOf(work).orderBy('id');
    return { roles, version: versionOf(roles), permissions: await permissionsIn(work).orderBy('key'), may: work.may };
  },
});

const blank = screen('/roles/new', {
  right,
  view: 'web/console/role',
  load: async ({ work }) => ({ permissions: await permissionOptions(work) }),
});

const one = screen('/roles/{role_id}', {
  right,
  view: 'web/console/role',
  async load({ work, params }) {
    const role = await getRole(work, params);
    return { role, isBuiltIn: isRole(role.key), permissions: await permissionOptions(work) };
  },
});

export const roleParts: Part[] = [
  grid,
  blank,
  action('/roles/grid', {
    right,
    on: grid,
    form: Shape({ version: Text(50), grants: Type.Array(Text(200)) }),
    async handle({ work, form }) {
      const roles = await rolesOf(work).orderBy('id').forUpdate();
      if (form.version !== versionOf(roles))
        throw conflict('The roles changed meanwhile. They are shown as they are now.');
      for (const role of roles) {
        const start = `${role.key}=`;
        const permissions = form.grants
          .filter((grant) => grant.startsWith(start))
          .map((grant) => grant.slice(start.length));
        if (permissions.toSorted().join(' ') !== role.permissions.join(' '))
          await updateRole(work, role, { permissions });
      }
      return SAVED;
    },
  }),
  one,
  action('/roles', {
    right,
    on: blank,
    form: Shape({ key: RoleKey, ...fields }),
    handle: ({ work, form }) =>
      createRole(work, form).then(() => ({ done: `${form.name} is created.`, next: grid.path })),
  }),
  action('/roles/{role_id}', {
    right,
    on: one,
    form: Shape(fields),
    target: getRole,
    handle: ({ work, target, form }) =>
      updateRole(work, target, { ...form, assignable: form.assignable || isRole(target.key) }).then(() => SAVED),
  }),
  action('/roles/{role_id}/delete', {
    right,
    on: one,
    form: Shape({ replace_with: Type.Optional(RoleKey) }),
    target: getRole,
    async ask({ work, target }) {
      const others = await rolesOf(work).whereNotIn('key', [target.key, 'owner', 'admin']).orderBy('id');
      return {
        title: `Delete ${target.name}?`,
        text: 'Members, groups and invitations lose it at once, in every organization.',
        submit: 'Delete',
        choice: [
          'replace_with',
          'In its place they get',
          [['', 'No other role'], ...others.map(({ key, name }): Option => [key, name])],
        ],
      };
    },
    async handle({ work, target, form }) {
      if (promotes(form)) throw new ApiError('access_denied', 'The console makes no owners or admins in this way.');
      await removeRole(work, target, { ...form, force: true });
      return { done: `${target.name} is deleted.`, next: grid.path };
    },
  }),
];
