import Type, { type Static } from 'typebox';
import {
  Choice,
  Id,
  Name,
  Nullable,
  optional,
  Secret,
  Shape,
  Text,
  Time,
  timestamps,
  WebUrl,
} from '../../http/schema.ts';

const fields = {
  name: Nullable(Name),
  events: Type.Array(Text(100), {
    minItems: 1,
    maxItems: 100,
    description: 'Names of events, or patterns such as organization.* and *, which is the default.',
  }),
  enabled: Type.Boolean({ description: 'While false, no new event is queued and no attempt is made.' }),
};

export const NewWebhook = Shape({ url: WebUrl, ...optional(fields) });
export type NewWebhook = Static<typeof NewWebhook>;

export const WebhookChanges = Shape(optional({ url: WebUrl, ...fields }));
export type WebhookChanges = Static<typeof WebhookChanges>;

export const WebhookView = Shape(
  { id: Id('wh'), url: WebUrl, ...fields, ...timestamps, secret: Type.Optional(Secret) },
  { title: 'Webhook' },
);
export type WebhookView = Static<typeof WebhookView>;

export const DELIVERY_STATUSES = ['pending', 'succeeded', 'failed'] as const;
export const DeliveryStatus = Choice(DELIVERY_STATUSES);

const Attempt = Shape({
  at: Time,
  status_code: Nullable(Type.Integer()),
  error: Nullable(Type.String()),
  duration_ms: Type.Integer(),
});
export type Attempt = Static<typeof Attempt>;

export const DeliveryView = Shape(
  {
    id: Id('dlv'),
    webhook_id: Id('wh'),
    event_id: Id('evt'),
    event_type: Type.String(),
    status: DeliveryStatus,
    attempts: Type.Array(Attempt),
    next_attempt_at: Nullable(Time),
    ...timestamps,
  },
  { title: 'Delivery' },
);
export type Delivery = Static<typeof DeliveryView>;
