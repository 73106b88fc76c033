import { conflict, invalidField } from '../../http/errors.ts';
import { expandEventTypes } from '../../journal/events.ts';
import { type AccountWork, queueDelivery } from '../../journal/record.ts';
import { DAY, nextVersion, now } from '../../platform/clock.ts';
import { countOf } from '../../platform/database.ts';
import { newId } from '../../platform/ids.ts';
import { outboundProblem } from '../../platform/outbound.ts';
import { newSecret } from '../../platform/secrets.ts';
import { getDelivery, getWebhook, presentWebhook, secretPurpose, type Webhook, webhooksOf } from './model.ts';
import type { Delivery, NewWebhook, WebhookChanges, WebhookView } from './schemas.ts';

const MAX_WEBHOOKS = 50;

export async function createWebhook(work: AccountWork, fields: NewWebhook): Promise<WebhookView> {
  check(work, fields);
  await work.db('accounts').where({ id: work.accountId }).forNoKeyUpdate();
  if ((await countOf(webhooksOf(work))) >= MAX_WEBHOOKS) {
    throw conflict(`An account can have ${MAX_WEBHOOKS} webhooks at most.`);
  }
  const id = newId('wh');
  const { secret, sealed } = newSigningSecret(work, id);
  const webhook: Webhook = {
    id,
    account_id: work.accountId,
    name: null,
    events: ['*'],
    enabled: true,
    ...fields,
    secret: sealed,
    created_at: now(),
    updated_at: now(),
  };
  await work.db('webhooks').insert(webhook);
  return { ...presentWebhook(webhook), secret };
}

export function updateWebhook(work: AccountWork, webhook: Webhook, changes: WebhookChanges): Promise<WebhookView> {
  check(work, changes);
  return save(work, webhook, changes);
}

/** The secret before it signs too for a day, so that the receiver can be changed at leisure; not if that has leaked. */
export async function rotateWebhookSecret(
  work: AccountWork,
  webhook: Webhook,
  immediate = false,
): Promise<WebhookView> {
  const { secret, sealed } = newSigningSecret(work, webhook.id);
  const previous = { previous_secret: immediate ? null : webhook.secret, previous_secret_until: now() + DAY };
  return { ...(await save(work, webhook, { secret: sealed, ...previous })), secret };
}

export async function deleteWebhook(work: AccountWork, webhook: Webhook): Promise<void> {
  await webhooksOf(work).where({ id: webhook.id }).delete();
}

/** A replay is a new delivery of the same event, so the first one's log stays as it was. */
export async function replayDelivery(work: AccountWork, { webhook_id, event_id }: Delivery): Promise<Delivery> {
  await getWebhook(work, { webhook_id }, true);
  return getDelivery(work, { webhook_id, delivery_id: await queueDelivery(work, webhook_id, event_id) });
}

async function save(work: AccountWork, webhook: Webhook, changes: Partial<Webhook>): Promise<WebhookView> {
  const columns = { ...changes, updated_at: nextVersion(webhook) };
  await webhooksOf(work).where({ id: webhook.id }).update(columns);
  return presentWebhook({ ...webhook, ...columns });
}

function newSigningSecret({ vault }: AccountWork, webhookId: string): { secret: string; sealed: Buffer } {
  const secret = `whsec_${newSecret('base64')}`;
  return { secret, sealed: vault.seal(secretPurpose(webhookId), secret) };
}

function check({ settings }: AccountWork, { url, events = [] }: WebhookChanges): void {
  expandEventTypes(events, 'events');
  const problem = url && outboundProblem(settings.outboundAllow, url);
  if (problem) throw invalidField('url', problem);
}
