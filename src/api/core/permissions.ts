import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { One, Shape } from '../../http/schema.ts';
import { getPermission, permissionsIn, presentPermission } from '../../model/roles/model.ts';
import { createPermission, deletePermission, updatePermission } from '../../model/roles/permissions.ts';
import { NewPermission, PermissionChanges, PermissionView } from '../../model/roles/schemas.ts';
import { issuerDoor } from './issuer-door.ts';

const route = routesBehind(issuerDoor, 'Permissions');

export const permissionRoutes: Route[] = [
  route('GET', '/permissions', {
    name: 'listPermissions',
    summary: 'List the catalogue of permissions',
    right: 'issuers.roles:read',
    query: Shape(paging('perm')),
    response: PageOf(PermissionView),
    handle: ({ work, query }) => pageBy('id', permissionsIn(work), query, presentPermission),
  }),
  route('POST', '/permissions', {
    name: 'createPermission',
    summary: 'Add a scope to the catalogue, so that roles can have it',
    right: 'issuers.roles:write',
    status: 201,
    body: NewPermission,
    response: One(PermissionView),
    handle: async ({ work, body }) => ({ data: presentPermission(await createPermission(work, body)) }),
  }),
  route('GET', '/permissions/{permission_id}', {
    name: 'getPermission',
    summary: 'Read a permission, by id or key',
    right: 'issuers.roles:read',
    response: One(PermissionView),
    target: getPermission,
    handle: ({ target }) => ({ data: presentPermission(target) }),
  }),
  route('PATCH', '/permissions/{permission_id}', {
    name: 'updatePermission',
    summary: 'Update a permission’s words, or the entitlement that it needs',
    right: 'issuers.roles:write',
    body: PermissionChanges,
    response: One(PermissionView),
    target: getPermission,
    handle: async ({ work, target, body }) => ({ data: presentPermission(await updatePermission(work, target, body)) }),
  }),
  route('DELETE', '/permissions/{permission_id}', {
    name: 'deletePermission',
    summary: 'Delete a permission, and take it out of every role',
    right: 'issuers.roles:write',
    target: getPermission,
    handle: ({ work, target }) => deletePermission(work, target),
  }),
];
