import { found } from '../../http/errors.ts';
import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Shape } from '../../http/schema.ts';
import { protectOperator } from '../../model/organizations/super-admin.ts';
import { endAllSessions, endSession } from '../../model/sessions/changes.ts';
import { presentSession, type Session, SessionView, sessionsOf } from '../../model/sessions/model.ts';
import { getUser } from '../../model/users/model.ts';
import { issuerDoor } from './issuer-door.ts';

const route = routesBehind(issuerDoor, 'Users');

export const sessionRoutes: Route[] = [
  route('GET', '/users/{user_id}/sessions', {
    name: 'listSessions',
    summary: 'List a user’s sign-ins',
    right: 'issuers.users:read',
    query: Shape(paging('ses')),
    response: PageOf(SessionView),
    target: getUser,
    handle: ({ work, target, query }) => pageBy('id', sessionsOf(work, target.id), query, presentSession),
  }),
  route('DELETE', '/users/{user_id}/sessions', {
    name: 'endAllSessions',
    summary: 'End all of a user’s sign-ins and tokens',
    right: 'issuers.users:write',
    target: getUser,
    async handle({ work, target }) {
      await protectOperator(work, target.id);
      await endAllSessions(work, target.id, 'revoked');
    },
  }),
  route('DELETE', '/users/{user_id}/sessions/{session_id}', {
    name: 'endSession',
    summary: 'End one sign-in and every token that came from it',
    right: 'issuers.users:write',
    target: async (work, { user_id, session_id }): Promise<Session> =>
      found(await sessionsOf(work, user_id).where({ id: session_id }).first(), 'session'),
    async handle({ work, target }) {
      await protectOperator(work, target.user_id);
      await endSession(work, target, 'revoked');
    },
  }),
];
