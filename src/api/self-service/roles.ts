import Type, { type Static } from 'typebox';
import { NumberedPageOf, numberedPage, numbering } from '../../http/numbered-pages.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { IsoTime, iso, Nullable, Shape } from '../../http/schema.ts';
import { describePermissions } from '../../model/roles/describe.ts';
import { getRole, presentRole, rolesAt, type StoredRole } from '../../model/roles/model.ts';
import { offerIn } from '../../model/roles/offer.ts';
import { NewOwnRole, OwnRoleChanges, RoleRemoval, RoleView } from '../../model/roles/schemas.ts';
import { formRole, reshapeRole, retireRole } from '../callers/delegated-roles.ts';
import { memberDoor } from './door.ts';

const route = routesBehind(memberDoor, 'Self-service: roles');

const OwnRole = Shape({ ...RoleView.properties, created_at: IsoTime, updated_at: IsoTime }, { title: 'OwnRole' });

const OfferedPermission = Shape({
  key: Type.String(),
  name: Type.String(),
  description: Nullable(Type.String()),
  entitled: Type.Boolean({ description: 'False while the organization’s plan withholds it.' }),
});

function present(role: StoredRole): Static<typeof OwnRole> {
  return { ...presentRole(role), created_at: iso(role.created_at), updated_at: iso(role.updated_at) };
}

export const roleRoutes: Route[] = [
  route('GET', '/permissions', {
    name: 'listOwnPermissions',
    summary: 'List what the organization’s own roles can be made of',
    right: 'admin',
    response: Shape({ data: Type.Array(OfferedPermission) }),
    handle: async ({ work }) => ({ data: await describePermissions(work, (await offerIn(work)).permissions) }),
  }),
  route('GET', '/roles', {
    name: 'listOwnRoles',
    summary: 'List the organization’s own roles, and the shared ones that it may hand out',
    right: 'admin',
    query: Shape(numbering),
    response: NumberedPageOf(OwnRole),
    handle: ({ work, query }) => numberedPage(rolesAt(work).where({ assignable: true }).orderBy('id'), query, present),
  }),
  route('POST', '/roles', {
    name: 'createOwnRole',
    summary: 'Create a role, out of what the organization may hand out',
    right: 'admin',
    status: 201,
    body: NewOwnRole,
    response: OwnRole,
    handle: ({ work, body }) => formRole(work, body).then(present),
  }),
  route('GET', '/roles/{role_id}', {
    name: 'getOwnRole',
    summary: 'Read one of the organization’s own roles, by id or key',
    right: 'admin',
    response: OwnRole,
    target: getRole,
    handle: ({ target }) => present(target),
  }),
  ...(['PUT', 'PATCH'] as const).map((method) =>
    route(method, '/roles/{role_id}', {
      name: `${method.toLowerCase()}OwnRole`,
      summary: 'Update one of the organization’s own roles',
      right: 'admin',
      body: OwnRoleChanges,
      response: OwnRole,
      target: getRole,
      handle: ({ work, target, body }) => reshapeRole(work, target, body).then(present),
    }),
  ),
  route('DELETE', '/roles/{role_id}', {
    name: 'deleteOwnRole',
    summary: 'Delete one of the organization’s own roles. One that is held needs replace_with or force',
    right: 'admin',
    query: RoleRemoval,
    target: getRole,
    handle: ({ work, target, query }) => retireRole(work, target, query),
  }),
];
