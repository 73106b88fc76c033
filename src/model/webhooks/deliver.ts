import { Webhook as Signer } from 'standardwebhooks';
import { type Event, presentEvent } from '../../journal/events.ts';
import { DELIVERY_JOB } from '../../journal/record.ts';
import { HOUR, MINUTE, now, SECOND } from '../../platform/clock.ts';
import { dispatchJob } from '../../platform/dispatch.ts';
import type { Job } from '../../platform/jobs.ts';
import { VERSION } from '../../platform/package.ts';
import type { Platform } from '../../platform/platform.ts';
import { errorMessage } from '../../platform/setup-error.ts';
import { issuerUrl } from '../issuers/model.ts';
import { secretPurpose } from './model.ts';
import type { Attempt } from './schemas.ts';

// The pauses between attempts: 34 hours in all.
const BACKOFF = [
  3 * SECOND,
  20 * SECOND,
  2 * MINUTE,
  10 * MINUTE,
  30 * MINUTE,
  HOUR,
  3 * HOUR,
  6 * HOUR,
  12 * HOUR,
  12 * HOUR,
];
const TIMEOUT = 8 * SECOND;
const LEASE = TIMEOUT + 5 * SECOND;
const PARALLEL_PER_WEBHOOK = 8;

interface Claimed {
  id: string;
  webhook_id: string;
  attempts: Attempt[];
  url: string;
  secret: Buffer;
  previous_secret: Buffer | null;
  event: Event & { account_id: string };
}

export function deliveryJob(platform: Platform): Job {
  return dispatchJob<Claimed>(platform, {
    name: DELIVERY_JOB,
    interval: SECOND / 2,
    claim: (underWay) => claimDue(platform, underWay),
    attempt: (delivery, stopping) => deliver(platform, delivery, stopping),
  });
}

// Each webhook has lanes of its own, so one that hangs takes none from the others.
async function claimDue({ db }: Platform, underWay: Claimed[]): Promise<Claimed[]> {
  const busy = underWay.map(({ webhook_id }) => webhook_id);
  const { rows } = await db.raw<{ rows: Claimed[] }>(
    `WITH due AS MATERIALIZED (
       SELECT w.url, w.secret, CASE WHEN w.previous_secret_until > :now THEN w.previous_secret END AS previous_secret, next.*
       FROM webhooks w, LATERAL (
         SELECT webhook_id, id FROM webhook_deliveries
         WHERE webhook_id = w.id AND status = 'pending' AND next_attempt_at <= :now
         ORDER BY next_attempt_at
         LIMIT :lanes - cardinality(array_positions(CAST(:busy AS text[]), w.id::text))
         FOR UPDATE SKIP LOCKED) next
       WHERE w.enabled)
     UPDATE webhook_deliveries d SET next_attempt_at = :leaseEnd
     FROM due WHERE (d.webhook_id, d.id) = (due.webhook_id, due.id)
     RETURNING d.id, d.webhook_id, d.attempts, due.url, due.secret, due.previous_secret,
               (SELECT to_json(e) FROM events e WHERE e.id = d.event_id) AS event`,
    { now: now(), leaseEnd: now() + LEASE, lanes: PARALLEL_PER_WEBHOOK, busy },
  );
  return rows.sort((a, b) => (a.id < b.id ? -1 : 1));
}

async function deliver(platform: Platform, delivery: Claimed, stopping: AbortSignal): Promise<void> {
  const at = now();
  const outcome = await post(platform, delivery, stopping).then(
    (status) => ({ status_code: status, error: status >= 200 && status < 300 ? null : `answered ${status}` }),
    (error) => ({ status_code: null, error: errorMessage(error).slice(0, 300) }),
  );
  const attempt: Attempt = { at, ...outcome, duration_ms: now() - at };
  const pause = attempt.error === null ? undefined : BACKOFF[delivery.attempts.length];
  await platform
    .db('webhook_deliveries')
    .where({ webhook_id: delivery.webhook_id, id: delivery.id, status: 'pending' })
    .update({
      status: attempt.error === null ? 'succeeded' : pause ? 'pending' : 'failed',
      attempts: JSON.stringify([...delivery.attempts, attempt]),
      // Counted from the attempt's start, so that a receiver that hangs is not retried any later for it.
      next_attempt_at: pause ? at + pause : null,
      updated_at: now(),
    });
}

async function post(platform: Platform, delivery: Claimed, stopping: AbortSignal): Promise<number> {
  const { event } = delivery;
  const body = JSON.stringify(cloudEvent(platform, event));
  const sentAt = new Date();
  const signatures = [delivery.secret, delivery.previous_secret]
    .filter((sealed) => sealed !== null)
    .map((sealed) =>
      new Signer(platform.vault.unseal(secretPurpose(delivery.webhook_id), sealed)).sign(event.id, sentAt, body),
    );
  const response = await platform.outbound.fetch(delivery.url, {
    method: 'POST',
    headers: {
      'content-type': 'application/cloudevents+json',
      'user-agent': `Muster/${VERSION}`,
      'webhook-id': event.id,
      'webhook-timestamp': String(Math.floor(sentAt.getTime() / SECOND)),
      'webhook-signature': signatures.join(' '),
    },
    body,
    timeout: TIMEOUT,
    ignoreBody: true,
    signal: stopping,
  });
  return response.status;
}

// CloudEvents allows only letters and digits in an attribute's name, and only scalars as its value.
function cloudEvent({ settings }: Platform, event: Claimed['event']): object {
  const { id, type, issuer_id, org_id, actor, created_at, data } = presentEvent(event);
  return {
    specversion: '1.0',
    id,
    type,
    source: issuer_id ? issuerUrl(settings, issuer_id) : `${settings.url}/v1/accounts/${event.account_id}`,
    subject: org_id ?? undefined,
    time: new Date(created_at).toISOString(),
    datacontenttype: 'application/json',
    issuerid: issuer_id ?? undefined,
    orgid: org_id ?? undefined,
    actortype: actor.type,
    actorid: actor.id ?? undefined,
    data,
  };
}
