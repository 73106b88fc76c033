import { found } from '../../http/errors.ts';
import { EVENT_TYPES, typesMatching } from '../../journal/event-types.ts';
import {
  type Event,
  orderAllEvents,
  type PlacedEvent,
  placedEvents,
  presentEvent,
  SUBJECT_SQL,
} from '../../journal/events.ts';
import { usersOf } from '../../model/users/model.ts';
import { holding } from '../../platform/any-case.ts';
import type { Rows } from '../../platform/database.ts';
import { isId } from '../../platform/ids.ts';
import { filterOf, listing } from '../dashboard/listing.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { type ConsoleWork, consoleGate } from './gates.ts';

const { screen } = partsBehind(consoleGate);

const PATTERNS = [...new Set(EVENT_TYPES.flatMap((type) => [type.replace(/\w+$/, '*'), type]))];

/** The issuer's events and, for those who manage the account's keys, the account's own. */
export function eventsOf(work: ConsoleWork): Rows<PlacedEvent> {
  const events = placedEvents(work, { account_id: work.accountId });
  return events.whereRaw('(issuer_id = ? OR (issuer_id IS NULL AND ?))', [work.issuer.id, work.may('api-keys:read')]);
}

function actorsOf(work: ConsoleWork, events: Event[]): Promise<{ id: string; email: string }[]> {
  return usersOf(work)
    .whereIn(
      'id',
      events.flatMap(({ actor }) => actor.id ?? []),
    )
    .select('id', 'email');
}

export const eventParts: Part[] = [
  screen('/events', {
    right: 'events:read',
    view: 'web/console/events',
    async load({ visit, work }) {
      await orderAllEvents(work.db);
      const events = eventsOf(work);
      const [search, type] = [filterOf(visit, 'q'), filterOf(visit, 'type')];
      if (type) events.whereIn('type', typesMatching(type));
      if (isId(search, 'org')) events.where({ org_id: search });
      else if (/^[a-z]+_[0-9a-z]{25}$/.test(search))
        events.whereRaw(`? IN (id, actor->>'id', data->>'id', data->>'user_id', data->>'member_id')`, [search]);
      else if (search) events.whereRaw(...holding(SUBJECT_SQL, search));
      const page = await listing(visit, events, 'position');
      return { events: page, actors: await actorsOf(work, page.rows), patterns: PATTERNS };
    },
  }),
  screen('/events/{event_id}', {
    right: 'events:read',
    view: 'web/console/event',
    async load({ work, params: { event_id = '' } }) {
      await orderAllEvents(work.db);
      const event = found(await eventsOf(work).where({ id: event_id }).first(), 'event');
      return { event: presentEvent(event), actors: await actorsOf(work, [event]) };
    },
  }),
];
