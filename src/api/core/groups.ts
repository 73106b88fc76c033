import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { One, Shape } from '../../http/schema.ts';
import { createGroup, deleteGroup, updateGroup } from '../../model/groups/changes.ts';
import { getGroup, groupsOf, presentGroup } from '../../model/groups/model.ts';
import { GroupChanges, GroupView, NewGroup } from '../../model/groups/schemas.ts';
import { organizationDoor } from './organization-door.ts';

const route = routesBehind(organizationDoor, 'Groups');

export const groupRoutes: Route[] = [
  route('GET', '/groups', {
    name: 'listGroups',
    summary: 'List groups',
    right: 'issuers.organizations:read',
    query: Shape(paging('grp')),
    response: PageOf(GroupView),
    handle: ({ work, query }) => pageBy('id', groupsOf(work), query, presentGroup),
  }),
  route('POST', '/groups', {
    name: 'createGroup',
    summary: 'Create a group, whose scopes its members hold. An organization has 100 at most',
    right: 'issuers.organizations:write',
    status: 201,
    body: NewGroup,
    response: One(GroupView),
    handle: async ({ work, body }) => ({ data: presentGroup(await createGroup(work, body)) }),
  }),
  route('GET', '/groups/{group_id}', {
    name: 'getGroup',
    summary: 'Read a group',
    right: 'issuers.organizations:read',
    response: One(GroupView),
    target: getGroup,
    handle: ({ target }) => ({ data: presentGroup(target) }),
  }),
  route('PATCH', '/groups/{group_id}', {
    name: 'updateGroup',
    summary: 'Update a group. New scopes are in every member’s next token',
    right: 'issuers.organizations:write',
    body: GroupChanges,
    response: One(GroupView),
    target: getGroup,
    handle: async ({ work, target, body }) => ({ data: presentGroup(await updateGroup(work, target, body)) }),
  }),
  route('DELETE', '/groups/{group_id}', {
    name: 'deleteGroup',
    summary: 'Delete a group',
    right: 'issuers.organizations:write',
    target: getGroup,
    handle: ({ work, target }) => deleteGroup(work, target),
  }),
];
