import { Webhook, WebhookVerificationError } from 'standardwebhooks';
import { WebhookError } from './errors.ts';
import type { Event } from './generated.ts';

/** An event as a webhook gets it: a CloudEvent. */
export interface WebhookEvent extends Pick<Event, 'id' | 'type' | 'data'> {
  specversion: '1.0';
  /** The issuer's URL, or for an event outside any issuer, the account's. */
  source: string;
  subject?: string;
  /** ISO 8601. */
  time: string;
  datacontenttype: 'application/json';
  issuerid?: string;
  orgid?: string;
  actortype: Event['actor']['type'];
  actorid?: string;
}

type AnyHeaders = Iterable<[string, string]> | Record<string, string | string[] | undefined>;

/**
 * The event in a delivery that was signed with the secret, or with one of several, within the last five minutes.
 * Any other delivery is a `WebhookError`. A mistake of the caller's is not, so that it cannot pass for a forgery.
 */
export function verifyWebhook(
  body: string | Uint8Array | ArrayBuffer,
  headers: AnyHeaders,
  secret: string | string[],
): WebhookEvent {
  const raw = body instanceof ArrayBuffer ? new Uint8Array(body) : body;
  if (typeof raw !== 'string' && !ArrayBuffer.isView(raw)) {
    throw new TypeError('verifyWebhook: body must be the request’s raw text or bytes, not parsed JSON.');
  }
  const secrets = [secret].flat();
  if (secrets.length === 0 || !secrets.every((each) => /^\s*whsec_[\w+/]+=*\s*$/.test(each))) {
    throw new TypeError('verifyWebhook: secret must be the webhook’s own, which starts with whsec_.');
  }
  const entries = Symbol.iterator in headers ? [...headers] : Object.entries(headers);
  const plain = Object.fromEntries(entries.map(([name, value]) => [name, [value].flat().join(' ')]));
  let refusal = '';
  for (const each of secrets) {
    try {
      return new Webhook(each).verify(raw, plain) as WebhookEvent;
    } catch (error) {
      if (!(error instanceof WebhookVerificationError)) throw error;
      refusal = error.message;
    }
  }
  throw new WebhookError(`${refusal}.`);
}
