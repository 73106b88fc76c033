import Type, { type Static } from 'typebox';
import { NumberedPageOf, numberedPage, numbering } from '../../http/numbered-pages.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { optional, Shape } from '../../http/schema.ts';
import { GroupRules } from '../../model/connections/schemas.ts';
import { type Group, groupsOf, presentGroup } from '../../model/groups/model.ts';
import { GroupView } from '../../model/groups/schemas.ts';
import type { Organization } from '../../model/organizations/model.ts';
import { mapGroups } from '../callers/delegated-mappings.ts';
import { memberDoor } from './door.ts';

const route = routesBehind(memberDoor, 'Self-service: groups');

const OwnGroup = Shape(Type.Pick(GroupView, ['id', 'name', 'description', 'scopes', 'roles']).properties, {
  title: 'OwnGroup',
});

function present(group: Group): Static<typeof OwnGroup> {
  const { id, name, description, scopes, roles } = presentGroup(group);
  return { id, name, description, scopes, roles };
}

function presentRules({ sso }: Organization): GroupRules {
  return { group_attribute: sso.group_attribute ?? null, group_mappings: sso.group_mappings ?? [] };
}

export const groupRoutes: Route[] = [
  route('GET', '/groups', {
    name: 'listOwnGroups',
    summary: 'List groups',
    right: 'admin',
    query: Shape(numbering),
    response: NumberedPageOf(OwnGroup),
    handle: ({ work, query }) => numberedPage(groupsOf(work).orderBy('id'), query, present),
  }),
  route('GET', '/sso/group-mappings', {
    name: 'getOwnGroupMappings',
    summary: 'Read how the provider’s groups are mapped',
    right: 'head',
    response: GroupRules,
    handle: ({ work }) => presentRules(work.organization),
  }),
  ...(['PUT', 'PATCH'] as const).map((method) =>
    route(method, '/sso/group-mappings', {
      name: `${method.toLowerCase()}OwnGroupMappings`,
      summary: 'Map the provider’s groups to the organization’s',
      right: 'head',
      body: Shape(optional(GroupRules.properties)),
      response: GroupRules,
      target: (work) => work.organization,
      handle: ({ work, body }) => mapGroups(work, body).then(presentRules),
    }),
  ),
];
