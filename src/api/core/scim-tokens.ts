import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { One, Secret, Shape } from '../../http/schema.ts';
import {
  createScimToken,
  getScimToken,
  NewScimToken,
  presentScimToken,
  revokeScimToken,
  type ScimToken,
  ScimTokenView,
  scimTokensOf,
} from '../scim/tokens.ts';
import { organizationDoor } from './organization-door.ts';

const route = routesBehind(organizationDoor, 'SCIM tokens');

export const scimTokenRoutes: Route[] = [
  route('GET', '/scim-tokens', {
    name: 'listScimTokens',
    summary: 'List an organization’s SCIM tokens, and when each was last used',
    right: 'issuers.organizations:read',
    query: Shape(paging('scim')),
    response: PageOf(ScimTokenView),
    handle: ({ work, query }) =>
      pageBy('id', scimTokensOf(work), query, (token: ScimToken) => presentScimToken(work, token)),
  }),
  route('POST', '/scim-tokens', {
    name: 'createScimToken',
    summary: 'Create a bearer token with which an organization’s directory manages its members and groups',
    right: 'issuers.organizations:write',
    status: 201,
    body: NewScimToken,
    response: One(Shape({ ...ScimTokenView.properties, secret: Secret }, { title: 'ScimTokenWithSecret' })),
    handle: async ({ work, body }) => ({ data: await createScimToken(work, body) }),
  }),
  route('GET', '/scim-tokens/{scim_token_id}', {
    name: 'getScimToken',
    summary: 'Read a SCIM token',
    right: 'issuers.organizations:read',
    response: One(ScimTokenView),
    target: getScimToken,
    handle: ({ work, target }) => ({ data: presentScimToken(work, target) }),
  }),
  route('DELETE', '/scim-tokens/{scim_token_id}', {
    name: 'deleteScimToken',
    summary: 'Revoke a SCIM token. The members and groups that it made stay',
    right: 'issuers.organizations:write',
    target: getScimToken,
    handle: ({ work, target }) => revokeScimToken(work, target.id),
  }),
];
