import { ApiError } from '../../http/errors.ts';
import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { One, Shape } from '../../http/schema.ts';
import { holds } from '../../model/api-keys/rights.ts';
import { promotes, removeRole } from '../../model/lifecycle/delete-role.ts';
import { createRole, updateRole } from '../../model/roles/changes.ts';
import { getRole, presentRole, rolesOf } from '../../model/roles/model.ts';
import { NewOwnRole, NewRole, OwnRoleChanges, RoleChanges, RoleRemoval, RoleView } from '../../model/roles/schemas.ts';
import { issuerDoor } from './issuer-door.ts';
import { organizationDoor } from './organization-door.ts';

const shared = routesBehind(issuerDoor, 'Roles');
const own = routesBehind(organizationDoor, 'Roles');

const listing = { query: Shape(paging('role')), response: PageOf(RoleView) };
const one = { response: One(RoleView), target: getRole };

export const roleRoutes: Route[] = [
  shared('GET', '/roles', {
    name: 'listRoles',
    summary: 'List the roles that every organization shares',
    right: 'issuers.roles:read',
    ...listing,
    handle: ({ work, query }) => pageBy('id', rolesOf(work), query, presentRole),
  }),
  shared('POST', '/roles', {
    name: 'createRole',
    summary: 'Create a shared role, out of the catalogue of permissions',
    right: 'issuers.roles:write',
    status: 201,
    body: NewRole,
    response: One(RoleView),
    handle: async ({ work, body }) => ({ data: presentRole(await createRole(work, body)) }),
  }),
  shared('GET', '/roles/{role_id}', {
    name: 'getRole',
    summary: 'Read a shared role, by id or key',
    right: 'issuers.roles:read',
    ...one,
    handle: ({ target }) => ({ data: presentRole(target) }),
  }),
  shared('PATCH', '/roles/{role_id}', {
    name: 'updateRole',
    summary: 'Update a shared role, for all who hold it',
    right: 'issuers.roles:write',
    body: RoleChanges,
    ...one,
    handle: async ({ work, target, body }) => ({ data: presentRole(await updateRole(work, target, body)) }),
  }),
  shared('DELETE', '/roles/{role_id}', {
    name: 'deleteRole',
    summary: 'Delete a shared role. One that is held needs replace_with or force',
    right: 'issuers.roles:write',
    query: RoleRemoval,
    target: getRole,
    handle({ work, target, query }) {
      if (promotes(query) && !holds(work.key.scopes, 'issuers.organizations:write'))
        throw new ApiError('insufficient_scope', 'Making owners or admins also needs issuers.organizations:write.');
      return removeRole(work, target, query);
    },
  }),

  own('GET', '/roles', {
    name: 'listOrganizationRoles',
    summary: 'List an organization’s own roles',
    right: 'issuers.organizations:read',
    ...listing,
    handle: ({ work, query }) => pageBy('id', rolesOf(work), query, presentRole),
  }),
  own('POST', '/roles', {
    name: 'createOrganizationRole',
    summary: 'Create a role for one organization, out of the catalogue and its scopes',
    right: 'issuers.organizations:write',
    status: 201,
    body: NewOwnRole,
    response: One(RoleView),
    handle: async ({ work, body }) => ({ data: presentRole(await createRole(work, body)) }),
  }),
  own('GET', '/roles/{role_id}', {
    name: 'getOrganizationRole',
    summary: 'Read an organization’s own role, by id or key',
    right: 'issuers.organizations:read',
    ...one,
    handle: ({ target }) => ({ data: presentRole(target) }),
  }),
  own('PATCH', '/roles/{role_id}', {
    name: 'updateOrganizationRole',
    summary: 'Update an organization’s own role',
    right: 'issuers.organizations:write',
    body: OwnRoleChanges,
    ...one,
    handle: async ({ work, target, body }) => ({ data: presentRole(await updateRole(work, target, body)) }),
  }),
  own('DELETE', '/roles/{role_id}', {
    name: 'deleteOrganizationRole',
    summary: 'Delete an organization’s own role. One that is held needs replace_with or force',
    right: 'issuers.organizations:write',
    query: RoleRemoval,
    target: getRole,
    handle: ({ work, target, query }) => removeRole(work, target, query),
  }),
];
