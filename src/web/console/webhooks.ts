import Type from 'typebox';
import type { Params } from '../../http/route.ts';
import { Shape } from '../../http/schema.ts';
import type { AccountWork } from '../../journal/record.ts';
import {
  createWebhook,
  deleteWebhook,
  replayDelivery,
  rotateWebhookSecret,
  updateWebhook,
} from '../../model/webhooks/changes.ts';
import { deliveriesOf, getDelivery, getWebhook, presentWebhook, webhooksOf } from '../../model/webhooks/model.ts';
import { DELIVERY_STATUSES, NewWebhook, type WebhookView } from '../../model/webhooks/schemas.ts';
import { choiceOf, listing } from '../dashboard/listing.ts';
import { type Outcome, type Part, partsBehind } from '../dashboard/screen.ts';
import { accountGate, SAVED } from './gates.ts';

const { screen, action } = partsBehind(accountGate);

const { url, name, events } = NewWebhook.properties;

const target = (work: AccountWork, { webhook_id = '' }: Params, lock = false) => getWebhook(work, { webhook_id }, lock);

// An account has too few webhooks to need pages.
const list = screen('/webhooks', {
  right: 'webhooks:read',
  view: 'web/console/webhooks',
  load: async ({ work }) => ({ webhooks: (await webhooksOf(work).orderBy('id')).map(presentWebhook) }),
});

const blank = screen('/webhooks/new', { right: 'webhooks:write', view: 'web/console/webhook-settings' });

const deliveries = screen('/webhooks/{webhook_id}', {
  right: 'webhooks:read',
  view: 'web/console/webhook',
  async load({ visit, work, params }) {
    const webhook = presentWebhook(await target(work, params));
    const status = choiceOf(visit, 'status', DELIVERY_STATUSES);
    const all = deliveriesOf(work, webhook.id);
    return { webhook, deliveries: await listing(visit, status ? all.where('d.status', status) : all, 'd.id') };
  },
});

const settings = screen('/webhooks/{webhook_id}/settings', {
  right: 'webhooks:write',
  view: 'web/console/webhook-settings',
  load: async ({ work, params }) => ({ webhook: presentWebhook(await target(work, params)) }),
});

function revealing({ id, secret = '' }: WebhookView): Outcome {
  return {
    done: 'Verify each delivery with this secret',
    reveal: [{ label: 'Signing secret', value: secret }],
    next: `${list.path}/${id}`,
  };
}

export const webhookParts: Part[] = [
  list,
  blank,
  deliveries,
  settings,
  action('/webhooks', {
    right: 'webhooks:write',
    on: blank,
    form: Shape({ url, name, events }),
    handle: ({ work, form }) => createWebhook(work, form).then(revealing),
  }),
  action('/webhooks/{webhook_id}', {
    right: 'webhooks:write',
    on: settings,
    form: Shape({ url, name, events, enabled: Type.Boolean() }),
    target,
    handle: ({ work, target, form }) => updateWebhook(work, target, form).then(() => SAVED),
  }),
  action('/webhooks/{webhook_id}/deliveries/{delivery_id}/replay', {
    right: 'webhooks:write',
    on: deliveries,
    target: (work, { webhook_id = '', delivery_id = '' }) => getDelivery(work, { webhook_id, delivery_id }),
    handle: ({ work, target }) =>
      replayDelivery(work, target).then(() => ({ done: `${target.event_type} is queued again, as a new delivery.` })),
  }),
  action('/webhooks/{webhook_id}/rotate-secret', {
    right: 'webhooks:write',
    on: settings,
    form: Shape({ immediate: Type.Boolean() }),
    target,
    ask: () => ({
      title: 'Give this webhook a new secret?',
      text: 'For 24 hours, deliveries are signed with both the new secret and the present one.',
      option: ['immediate', 'Stop using the present secret now, because it has leaked'],
      submit: 'Rotate secret',
    }),
    handle: ({ work, target, form }) => rotateWebhookSecret(work, target, form.immediate).then(revealing),
  }),
  action('/webhooks/{webhook_id}/delete', {
    right: 'webhooks:write',
    on: settings,
    target,
    ask: ({ target }) => ({
      title: 'Delete this webhook?',
      text: `Nothing more is sent to ${target.url}, and its deliveries are forgotten.`,
      submit: 'Delete',
    }),
    handle: ({ work, target }) =>
      deleteWebhook(work, target).then(() => ({ done: 'The webhook is deleted.', next: list.path })),
  }),
];
