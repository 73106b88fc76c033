import type { Static } from 'typebox';
import { NumberedPageOf, numberedPage, numbering } from '../../http/numbered-pages.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { IsoTime, iso, optional, Shape } from '../../http/schema.ts';
import { DECISIONS, decideJoinRequest } from '../../model/joining/changes.ts';
import { getJoinRequest, JoinRequest, JoinRequestStatus, joinRequestsOf } from '../../model/joining/requests.ts';
import { memberDoor } from './door.ts';

const route = routesBehind(memberDoor, 'Self-service: members');

const OwnJoinRequest = Shape(
  { ...JoinRequest.properties, created_at: IsoTime, updated_at: IsoTime },
  { title: 'OwnJoinRequest' },
);

function present(request: JoinRequest): Static<typeof OwnJoinRequest> {
  return { ...request, created_at: iso(request.created_at), updated_at: iso(request.updated_at) };
}

export const joinRequestRoutes: Route[] = [
  route('GET', '/join-requests', {
    name: 'listOwnJoinRequests',
    summary: 'List requests to join by domain: those that are pending, unless told',
    right: 'admin',
    query: Shape({ ...numbering, ...optional({ status: JoinRequestStatus }) }),
    response: NumberedPageOf(OwnJoinRequest),
    handle: ({ work, query }) =>
      numberedPage(joinRequestsOf(work, query.status ?? 'pending').orderBy('r.id'), query, present),
  }),
  ...DECISIONS.map(([verb, status]) =>
    route('POST', `/join-requests/{join_request_id}/${verb}`, {
      name: `${verb}OwnJoinRequest`,
      summary: verb === 'approve' ? 'Let the user in' : 'Refuse the user, who cannot ask again',
      right: 'admin',
      response: OwnJoinRequest,
      target: getJoinRequest,
      handle: ({ work, target }) => decideJoinRequest(work, target, status).then(present),
    }),
  ),
];
