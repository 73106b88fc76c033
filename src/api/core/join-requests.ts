import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { One, optional, Shape } from '../../http/schema.ts';
import { DECISIONS, decideJoinRequest } from '../../model/joining/changes.ts';
import { getJoinRequest, JoinRequest, JoinRequestStatus, joinRequestsOf } from '../../model/joining/requests.ts';
import { organizationDoor } from './organization-door.ts';

const route = routesBehind(organizationDoor, 'Join requests');

const SUMMARIES = {
  approve: 'Make the user a member, with default_member_scopes',
  reject: 'Refuse the user, who cannot ask again',
};

export const joinRequestRoutes: Route[] = [
  route('GET', '/join-requests', {
    name: 'listJoinRequests',
    summary: 'List requests to join by domain: those that are pending, unless told',
    right: 'issuers.organizations:read',
    query: Shape({ ...paging('jrq'), ...optional({ status: JoinRequestStatus }) }),
    response: PageOf(JoinRequest),
    handle: ({ work, query }) =>
      pageBy('r.id', joinRequestsOf(work, query.status ?? 'pending'), query, (row: JoinRequest) => row),
  }),
  route('GET', '/join-requests/{join_request_id}', {
    name: 'getJoinRequest',
    summary: 'Read a request to join',
    right: 'issuers.organizations:read',
    response: One(JoinRequest),
    target: getJoinRequest,
    handle: ({ target }) => ({ data: target }),
  }),
  ...DECISIONS.map(([verb, status]) =>
    route('POST', `/join-requests/{join_request_id}/${verb}`, {
      name: `${verb}JoinRequest`,
      summary: SUMMARIES[verb],
      right: 'issuers.organizations:write',
      response: One(JoinRequest),
      target: getJoinRequest,
      handle: async ({ work, target }) => ({ data: await decideJoinRequest(work, target, status) }),
    }),
  ),
];
