import Type from 'typebox';
import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { One, optional, Shape } from '../../http/schema.ts';
import {
  createWebhook,
  deleteWebhook,
  replayDelivery,
  rotateWebhookSecret,
  updateWebhook,
} from '../../model/webhooks/changes.ts';
import { deliveriesOf, getDelivery, getWebhook, presentWebhook, webhooksOf } from '../../model/webhooks/model.ts';
import {
  type Delivery,
  DeliveryStatus,
  DeliveryView,
  NewWebhook,
  WebhookChanges,
  WebhookView,
} from '../../model/webhooks/schemas.ts';
import { accountDoor } from './account-door.ts';

const route = routesBehind(accountDoor, 'Webhooks');

export const webhookRoutes: Route[] = [
  route('GET', '/webhooks', {
    name: 'listWebhooks',
    summary: 'List webhooks',
    right: 'webhooks:read',
    query: Shape(paging('wh')),
    response: PageOf(WebhookView),
    handle: ({ work, query }) => pageBy('id', webhooksOf(work), query, presentWebhook),
  }),
  route('POST', '/webhooks', {
    name: 'createWebhook',
    summary: 'Create a webhook. Its secret verifies the Standard Webhooks signature',
    right: 'webhooks:write',
    status: 201,
    body: NewWebhook,
    response: One(WebhookView),
    handle: async ({ work, body }) => ({ data: await createWebhook(work, body) }),
  }),
  route('GET', '/webhooks/{webhook_id}', {
    name: 'getWebhook',
    summary: 'Read a webhook',
    right: 'webhooks:read',
    response: One(WebhookView),
    target: getWebhook,
    handle: ({ target }) => ({ data: presentWebhook(target) }),
  }),
  route('PATCH', '/webhooks/{webhook_id}', {
    name: 'updateWebhook',
    summary: 'Update a webhook',
    right: 'webhooks:write',
    body: WebhookChanges,
    response: One(WebhookView),
    target: getWebhook,
    handle: async ({ work, target, body }) => ({ data: await updateWebhook(work, target, body) }),
  }),
  route('POST', '/webhooks/{webhook_id}/rotate-secret', {
    name: 'rotateWebhookSecret',
    summary: 'Give a webhook a new secret. The one before it signs too for 24 hours',
    right: 'webhooks:write',
    body: Shape(optional({ immediate: Type.Boolean({ description: 'Stop signing with the old secret at once.' }) })),
    response: One(WebhookView),
    target: getWebhook,
    handle: async ({ work, target, body }) => ({ data: await rotateWebhookSecret(work, target, body.immediate) }),
  }),
  route('DELETE', '/webhooks/{webhook_id}', {
    name: 'deleteWebhook',
    summary: 'Delete a webhook and its deliveries',
    right: 'webhooks:write',
    target: getWebhook,
    handle: ({ work, target }) => deleteWebhook(work, target),
  }),
  route('GET', '/webhooks/{webhook_id}/deliveries', {
    name: 'listDeliveries',
    summary: 'List a webhook’s deliveries, with every attempt',
    right: 'webhooks:read',
    query: Shape({ ...paging('dlv'), ...optional({ status: DeliveryStatus }) }),
    response: PageOf(DeliveryView),
    target: getWebhook,
    handle({ work, target, query }) {
      const deliveries = deliveriesOf(work, target.id);
      if (query.status) deliveries.where('d.status', query.status);
      return pageBy('d.id', deliveries, query, (delivery: Delivery) => delivery);
    },
  }),
  route('GET', '/webhooks/{webhook_id}/deliveries/{delivery_id}', {
    name: 'getDelivery',
    summary: 'Read a delivery',
    right: 'webhooks:read',
    response: One(DeliveryView),
    target: getDelivery,
    handle: ({ target }) => ({ data: target }),
  }),
  route('POST', '/webhooks/{webhook_id}/deliveries/{delivery_id}/replay', {
    name: 'replayDelivery',
    summary: 'Send a delivery’s event again, as a new delivery',
    right: 'webhooks:write',
    status: 201,
    response: One(DeliveryView),
    target: getDelivery,
    handle: async ({ work, target }) => ({ data: await replayDelivery(work, target) }),
  }),
];
