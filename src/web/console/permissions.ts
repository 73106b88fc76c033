import { Name, Scope, Shape } from '../../http/schema.ts';
import { getPermission, permissionsIn } from '../../model/roles/model.ts';
import { createPermission, deletePermission, updatePermission } from '../../model/roles/permissions.ts';
import { PermissionChanges } from '../../model/roles/schemas.ts';
import { tiersOf } from '../../model/tiers/model.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { consoleGate, SAVED } from './gates.ts';

const { screen, action } = partsBehind(consoleGate);

const right = 'issuers.roles:write';
const { description, entitlement } = PermissionChanges.properties;
const fields = { name: Name, description, entitlement };

const list = screen('/permissions', {
  right: 'issuers.roles:read',
  view: 'web/console/permissions',
  load: async ({ work }) => ({
    permissions: await permissionsIn(work).orderBy('key'),
    tiers: work.may('ORG_READ') && (await tiersOf(work).orderBy('id')),
    may: work.may,
  }),
});
const blank = screen('/permissions/new', { right, view: 'web/console/permission' });
const one = screen('/permissions/{permission_id}', {
  right,
  view: 'web/console/permission',
  load: async ({ work, params }) => ({ permission: await getPermission(work, params) }),
});

export const permissionParts: Part[] = [
  list,
  blank,
  one,
  action('/permissions', {
    right,
    on: blank,
    form: Shape({ key: Scope, ...fields }),
    handle: ({ work, form }) =>
      createPermission(work, form).then(() => ({ done: `${form.name} is created.`, next: list.path })),
  }),
  action('/permissions/{permission_id}', {
    right,
    on: one,
    form: Shape(fields),
    target: getPermission,
    handle: ({ work, target, form }) => updatePermission(work, target, form).then(() => SAVED),
  }),
  action('/permissions/{permission_id}/delete', {
    right,
    on: one,
    target: getPermission,
    ask: ({ target }) => ({
      title: `Delete ${target.name}?`,
      text: 'It leaves every role at once. Whoever holds it as a plain scope keeps it, whatever their plan.',
      submit: 'Delete',
    }),
    handle: ({ work, target }) =>
      deletePermission(work, target).then(() => ({ done: `${target.name} is deleted.`, next: list.path })),
  }),
];
