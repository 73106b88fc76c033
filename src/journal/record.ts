import { now } from '../platform/clock.ts';
import { newId } from '../platform/ids.ts';
import { insertMany } from '../platform/insert-many.ts';
import type { Work } from '../platform/work.ts';
import { type ACTOR_TYPES, type EventType, patternsMatching } from './event-types.ts';
import { signalEvent } from './meanings.ts';

export interface Actor {
  type: (typeof ACTOR_TYPES)[number];
  id: string | null;
}

export const SYSTEM: Actor = { type: 'system', id: null };

export const DELIVERY_JOB = 'webhook deliveries';

/** Work done inside one account, on someone's behalf. */
export interface AccountWork extends Work {
  accountId: string;
  actor: Actor;
  /** Whether the actor may change the super-admin organization, its members and their credentials. */
  mayChangeOperators: boolean;
}

type EventWork = AccountWork & { issuer?: { id: string } };

export interface NewEvent {
  type: EventType;
  data: object;
  orgId?: string | null;
}

/** Writes an event, and a delivery for each webhook that wants it, in the change's own transaction. */
export function recordEvent(
  work: EventWork,
  type: EventType,
  data: object,
  orgId: string | null = null,
): Promise<void> {
  return recordEvents(work, [{ type, data, orgId }]);
}

/** The same for many, in their order. */
export async function recordEvents(work: EventWork, given: NewEvent[]): Promise<void> {
  if (given.length === 0) return;
  const events = given.map(({ type, data, orgId }) => ({ id: newId('evt'), type, data, org_id: orgId }));
  for (const { id, type, data } of events) signalEvent(work, id, type, data);
  // The lock keeps a webhook that is being deleted from failing this change.
  const { rows: webhooks } = await work.db.raw<{ rows: { id: string; events: string[] }[] }>(
    `WITH written AS (
       INSERT INTO events (id, account_id, issuer_id, org_id, type, actor, data, created_at)
       SELECT id, :account_id, :issuer_id, org_id, type, :actor, data, :now
       FROM jsonb_to_recordset(:events) AS event (id text, org_id text, type text, data jsonb))
     SELECT id, events FROM webhooks WHERE account_id = :account_id AND enabled AND events && :patterns FOR KEY SHARE`,
    {
      account_id: work.accountId,
      issuer_id: work.issuer?.id ?? null,
      actor: JSON.stringify(work.actor),
      events: JSON.stringify(events),
      now: now(),
      patterns: [...new Set(events.map(({ type }) => type))].flatMap(patternsMatching),
    },
  );
  const deliveries = webhooks.flatMap((webhook) =>
    events
      .filter(({ type }) => patternsMatching(type).some((pattern) => webhook.events.includes(pattern)))
      .map((event) => newDelivery(webhook.id, event.id)),
  );
  if (deliveries.length > 0) await queue(work, deliveries);
}

export async function queueDelivery(work: Work, webhookId: string, eventId: string): Promise<string> {
  const delivery = newDelivery(webhookId, eventId);
  await queue(work, [delivery]);
  return delivery.id;
}

function newDelivery(webhook_id: string, event_id: string) {
  const times = { next_attempt_at: now(), created_at: now(), updated_at: now() };
  return { id: newId('dlv'), webhook_id, event_id, status: 'pending', ...times };
}

async function queue(work: Work, deliveries: object[]): Promise<void> {
  await insertMany(work.db, 'webhook_deliveries', deliveries);
  work.afterCommit(({ wakeups }) => wakeups.emit(DELIVERY_JOB));
}
