import Type, { type Static } from 'typebox';
import { Choice, Nullable, optional, Text, WebUrl } from '../../http/schema.ts';
import { DAY, toSeconds } from '../../platform/clock.ts';

/** The standards have unknown members ignored, so unlike our own APIs' these objects are open. */

export const PUSH = 'urn:ietf:rfc:8935';
export const POLL = 'urn:ietf:rfc:8936';

/** A polled stream expires no later than this, so none misses a signal without being told. */
export const SIGNALS_KEPT_FOR = 7 * DAY;

export const MAX_ACKNOWLEDGEMENTS = 1000;

const stream_id = Text(100);

const Delivery = Type.Object({
  method: Choice([PUSH, POLL]),
  ...optional({
    endpoint_url: WebUrl,
    authorization_header: Nullable(
      Type.String({ maxLength: 4000, pattern: '^[\\x20-\\x7e]*$', 'x-hint': 'must be printable ASCII' }),
    ),
  }),
});

const receiverSupplied = optional({
  delivery: Delivery,
  events_requested: Nullable(Type.Array(Text(200), { maxItems: 100 })),
  description: Nullable(Text(1000)),
});

export const NewStream = Type.Object({
  ...receiverSupplied,
  ...optional({
    inactivity_timeout: Type.Integer({ minimum: 60, maximum: toSeconds(SIGNALS_KEPT_FOR) }),
    skip_additions: Type.Boolean(),
  }),
});
export type NewStream = Static<typeof NewStream>;

export const StreamChanges = Type.Object({ stream_id, ...receiverSupplied });
export type StreamChanges = Static<typeof StreamChanges>;

export const StatusChange = Type.Object({
  stream_id,
  status: Choice(['enabled', 'paused', 'disabled']),
  reason: Type.Optional(Nullable(Text(1000))),
});
export type StatusChange = Static<typeof StatusChange>;

export const VerificationRequest = Type.Object({ stream_id, state: Type.Optional(Text(1000)) });

export const StreamQuery = Type.Object({ stream_id });

export const BacklogQuery = Type.Object({ stream_id, up_to: Type.Optional(Type.Integer({ minimum: 0 })) });

export const PollRequest = Type.Object(
  optional({
    maxEvents: Type.Integer({ minimum: 0 }),
    returnImmediately: Type.Boolean(),
    // Go and Java write an empty list or map as null.
    ack: Nullable(Type.Array(Text(200), { maxItems: MAX_ACKNOWLEDGEMENTS })),
    setErrs: Type.Unsafe<Record<string, { err?: string }> | null>({
      type: ['object', 'null'],
      maxProperties: MAX_ACKNOWLEDGEMENTS,
      additionalProperties: Type.Object(optional({ err: Text(200) })),
    }),
  }),
);
export type PollRequest = Static<typeof PollRequest>;
