import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Choice, One, Shape } from '../../http/schema.ts';
import { ConflictView, conflictsOf, DECISIONS, getConflict, presentConflict } from '../../model/sso/conflicts.ts';
import { resolveConflict } from '../../model/sso/decisions.ts';
import { organizationDoor } from './organization-door.ts';

const route = routesBehind(organizationDoor, 'Single sign-on');

export const conflictRoutes: Route[] = [
  route('GET', '/sso/conflicts', {
    name: 'listSsoConflicts',
    summary: 'List the addresses that may have changed hands, and wait for a decision',
    right: 'issuers.organizations:read',
    query: Shape(paging('cfl')),
    response: PageOf(ConflictView),
    handle: ({ work, query }) => pageBy('id', conflictsOf(work), query, presentConflict),
  }),
  route('GET', '/sso/conflicts/{conflict_id}', {
    name: 'getSsoConflict',
    summary: 'Read a conflict that waits for a decision',
    right: 'issuers.organizations:read',
    response: One(ConflictView),
    target: getConflict,
    handle: ({ target }) => ({ data: target }),
  }),
  route('POST', '/sso/conflicts/{conflict_id}/resolve', {
    name: 'resolveSsoConflict',
    summary: 'Give the account to whoever arrived, or free its address for a new one. Its sign-ins end either way',
    right: 'issuers.organizations:write',
    body: Shape({ decision: Choice(DECISIONS) }),
    response: One(ConflictView),
    target: getConflict,
    handle: async ({ work, target, body }) => ({
      data: await resolveConflict(work, target, body.decision, 'operator'),
    }),
  }),
];
