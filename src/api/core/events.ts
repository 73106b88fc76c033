import { PageOf, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Id, optional, Shape, Text, Time } from '../../http/schema.ts';
import { EventView, listEvents } from '../../journal/events.ts';
import { accountDoor } from './account-door.ts';

const route = routesBehind(accountDoor, 'Events');

export const eventRoutes: Route[] = [
  route('GET', '/events', {
    name: 'listEvents',
    summary: 'List events, oldest first. Any event’s id is a cursor',
    right: 'events:read',
    query: Shape({
      ...paging('evt'),
      ...optional({
        event_types: Text(2000, { description: 'Names or patterns such as organization.*, separated by commas.' }),
        issuer_id: Id('i'),
        org_id: Id('org'),
        after: Time,
        before: Time,
      }),
    }),
    response: PageOf(EventView),
    handle: ({ work, query }) => listEvents(work, query),
  }),
];
