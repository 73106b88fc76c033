import { found } from '../../http/errors.ts';
import type { AccountWork } from '../../journal/record.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import type { Delivery, WebhookView } from './schemas.ts';

export interface Webhook extends Omit<WebhookView, 'secret'> {
  account_id: string;
  secret: Buffer;
  previous_secret?: Buffer | null;
  previous_secret_until?: number | null;
}

export function secretPurpose(webhookId: string): string {
  return `webhook secret ${webhookId}`;
}

export function webhooksOf({ db, accountId }: AccountWork): Rows<Webhook> {
  return rowsOf(db, 'webhooks', { account_id: accountId });
}

export async function getWebhook(work: AccountWork, params: { webhook_id: string }, lock: boolean): Promise<Webhook> {
  const webhook = webhooksOf(work).where({ id: params.webhook_id }).first();
  return found(await (lock ? webhook.forNoKeyUpdate() : webhook), 'webhook');
}

export function presentWebhook({ id, name, url, events, enabled, created_at, updated_at }: Webhook): WebhookView {
  return { id, name, url, events, enabled, created_at, updated_at };
}

export function deliveriesOf({ db, accountId }: AccountWork, webhookId: string): Rows<Delivery> {
  return rowsOf<Delivery>(db, 'webhook_deliveries as d', { 'e.account_id': accountId, 'd.webhook_id': webhookId })
    .join('events as e', 'e.id', 'd.event_id')
    .select('d.*', 'e.type as event_type');
}

export async function getDelivery(
  work: AccountWork,
  params: { webhook_id: string; delivery_id: string },
): Promise<Delivery> {
  return found(await deliveriesOf(work, params.webhook_id).where('d.id', params.delivery_id).first(), 'delivery');
}
