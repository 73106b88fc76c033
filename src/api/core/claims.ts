import { type Route, routesBehind } from '../../http/route.ts';
import { Id, One, optional, Shape } from '../../http/schema.ts';
import { getClient } from '../../model/clients/model.ts';
import { getUser } from '../../model/users/model.ts';
import { Explanation, explainClaim } from '../../tokens/explain.ts';
import { issuerDoor } from './issuer-door.ts';

const route = routesBehind(issuerDoor, 'Users');

export const claimRoutes: Route[] = [
  route('GET', '/users/{user_id}/claims', {
    name: 'explainClaims',
    summary:
      'Show the claim as it would be issued now to the latest sign-in, or a given one, and why each other membership is left out',
    right: 'issuers.users:read',
    query: Shape(optional({ client_id: Id('c'), session_id: Id('ses') })),
    response: One(Explanation),
    target: getUser,
    async handle({ work, target, query }) {
      const client = query.client_id ? await getClient(work, 'client', query.client_id, false) : undefined;
      return { data: await explainClaim(work, target, client, query.session_id) };
    },
  }),
];
