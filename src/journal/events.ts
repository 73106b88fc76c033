import Type, { type Static } from 'typebox';
import { invalidField } from '../http/errors.ts';
import { firstPage, type Page, type PageRequest } from '../http/paging.ts';
import { Choice, Id, Nullable, Shape, Time } from '../http/schema.ts';
import type { Db } from '../platform/database.ts';
import { type Rows, rowsOf } from '../platform/database.ts';
import { given } from '../platform/json.ts';
import { inTransaction } from '../platform/transactions.ts';
import { ACTOR_TYPES, EVENT_TYPES, type EventType, typesMatching } from './event-types.ts';
import type { AccountWork } from './record.ts';

export const EventView = Shape(
  {
    id: Id('evt'),
    type: Choice(EVENT_TYPES),
    issuer_id: Nullable(Id('i')),
    org_id: Nullable(Id('org')),
    actor: Shape({
      type: Choice(ACTOR_TYPES),
      id: Nullable(Type.String()),
    }),
    created_at: Time,
    data: Type.Record(Type.String(), Type.Unknown()),
  },
  { title: 'Event' },
);

export type Event = Static<typeof EventView>;

/** An event with its place in the log, and a word for what it is about. */
export type PlacedEvent = Event & { position: number; subject: string | null };

export const SUBJECT_SQL = `coalesce(data->'user'->>'email', data->'user'->>'name', data->>'email', data->>'email_invited',
  data->>'domain', data->>'name')`;

interface EventFilter extends PageRequest {
  event_types?: string;
  issuer_id?: string;
  org_id?: string;
  after?: number;
  before?: number;
}

const ORDERING_BATCH = 5000;

export function presentEvent({ id, type, issuer_id, org_id, actor, created_at, data }: Event): Event {
  return { id, type, issuer_id, org_id, actor, created_at, data };
}

export function expandEventTypes(patterns: string[], field: string): EventType[] {
  return patterns.flatMap((pattern) => {
    const types = typesMatching(pattern);
    if (types.length === 0) throw invalidField(field, `has "${pattern}", which matches no type of event`);
    return types;
  });
}

/**
 * Gives committed events their place in the log. Ids will not do as the order: a transaction that began early and
 * commits late would land behind a reader's cursor. Resolves to true when more are waiting.
 */
export function orderEvents(db: Db): Promise<boolean> {
  return inTransaction(db, async (transaction) => {
    await transaction.raw(`SELECT pg_advisory_xact_lock(hashtext('muster event order'))`);
    const { rowCount } = await transaction.raw<{ rowCount: number }>(
      `WITH placed AS MATERIALIZED (
         SELECT id, nextval('event_positions') AS position
         FROM (SELECT id FROM events WHERE position IS NULL ORDER BY id LIMIT ?) waiting)
       UPDATE events SET position = placed.position FROM placed WHERE events.id = placed.id`,
      [ORDERING_BATCH],
    );
    return rowCount === ORDERING_BATCH;
  });
}

/** Those that `orderEvents` has placed. */
export function placedEvents({ db }: AccountWork, owner: object): Rows<PlacedEvent> {
  return rowsOf<PlacedEvent>(db, 'events', owner)
    .whereNotNull('position')
    .select('*', db.raw(`${SUBJECT_SQL} AS subject`));
}

export async function orderAllEvents(db: Db): Promise<void> {
  while (await orderEvents(db));
}

export async function listEvents(work: AccountWork, filter: EventFilter): Promise<Page<Event>> {
  const { issuer_id, org_id, event_types, after, before, cursor } = filter;
  const events = work.db('events').where({ account_id: work.accountId, ...given({ issuer_id, org_id }) });
  if (event_types) events.whereIn('type', expandEventTypes(event_types.split(/\s*,\s*/), 'event_types'));
  if (after !== undefined) events.where('created_at', '>', after);
  if (before !== undefined) events.where('created_at', '<', before);
  await orderAllEvents(work.db);
  events.where('position', '>', cursor ? await positionOf(work, cursor) : 0).orderBy('position');
  return firstPage(events, filter.limit, 'id', presentEvent);
}

async function positionOf(work: AccountWork, id: string): Promise<number> {
  const event = await work
    .db('events')
    .where({ account_id: work.accountId, id })
    .first<{ position: number }>('position');
  if (!event) throw invalidField('cursor', 'is not an event in this account’s log');
  return event.position;
}
