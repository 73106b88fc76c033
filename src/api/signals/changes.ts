import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { ApiError, conflict, found, invalidField } from '../../http/errors.ts';
import { claimsVersionSql } from '../../journal/claims-version.ts';
import { wakeReceivers } from '../../journal/signals.ts';
import { nextVersion, now, SECOND, toSeconds } from '../../platform/clock.ts';
import { countOf } from '../../platform/database.ts';
import { newId } from '../../platform/ids.ts';
import { given } from '../../platform/json.ts';
import { outboundProblem } from '../../platform/outbound.ts';
import type { Work } from '../../platform/work.ts';
import {
  authorizationPurpose,
  getStream,
  presentStream,
  type Receiver,
  type Stream,
  saveStream,
  streamsWhere,
} from './model.ts';
import { type NewStream, POLL, SIGNALS_KEPT_FOR, type StatusChange, type StreamChanges } from './schemas.ts';

const MAX_STREAMS = 200;
const MAX_VERIFICATIONS = 10;
const TRANSMITTER_SUPPLIED = ['iss', 'aud', 'events_supported', 'events_delivered', 'inactivity_timeout'];

type Delivery = Pick<Stream, 'push_url' | 'push_authorization'>;

export async function createStream(work: Work, receiver: Receiver, fields: NewStream): Promise<Stream> {
  const { db } = work;
  const { site, clientId } = receiver;
  const issuer_id = site.issuer.id;
  // Locked, so that the count cannot be overtaken.
  found(await db('clients').where({ issuer_id, id: clientId }).forNoKeyUpdate().first('id'), 'client');
  if ((await countOf(streamsWhere(db, { 's.issuer_id': issuer_id, 's.client_id': clientId }))) >= MAX_STREAMS)
    throw conflict(`A client can have ${MAX_STREAMS} streams at most. Delete one that is no longer used.`);
  const id = newId('str');
  const delivery = deliveryOf(work, { id, push_url: null, push_authorization: null }, fields.delivery);
  const { inactivity_timeout = toSeconds(SIGNALS_KEPT_FOR), skip_additions = false } = fields;
  await db('signal_streams').insert({
    id,
    issuer_id,
    client_id: clientId,
    domain: site.domain,
    org_id: site.organization?.id ?? null,
    description: fields.description ?? null,
    events_requested: fields.events_requested ?? null,
    skip_additions,
    status: 'enabled',
    position: db.raw(claimsVersionSql('?'), [issuer_id]),
    ...delivery,
    inactivity_timeout,
    expires_at: delivery.push_url ? null : now() + inactivity_timeout * SECOND,
    created_at: now(),
    updated_at: now(),
  });
  return getStream(db, receiver, id);
}

/** When it is `whole`, what is left out goes back to its default. */
export function updateStream(
  work: Work,
  receiver: Receiver,
  stream: Stream,
  changes: StreamChanges,
  whole: boolean,
): Promise<Stream> {
  const current = presentStream(receiver, stream);
  for (const [name, value] of Object.entries(changes)) {
    if (TRANSMITTER_SUPPLIED.includes(name) && !isDeepStrictEqual(asSet(value), asSet(current[name])))
      throw invalidField(name, 'is set by Muster, and does not match');
  }
  const { description, events_requested, delivery } = changes;
  return reconfigure(work, stream, {
    ...(whole && { description: null, events_requested: null }),
    ...given({ description, events_requested }),
    ...((whole || delivery) && deliveryOf(work, stream, delivery)),
  });
}

// `aud` may be a string or a list, and a list's order means nothing.
const asSet = (value: unknown): Set<unknown> => new Set([value].flat());

export function setStatus(work: Work, stream: Stream, { status, reason }: StatusChange): Promise<Stream> {
  // A disabled stream holds nothing for later.
  const emptied = stream.status === 'disabled' && {
    position: stream.claims_version,
    passed_over: [],
    verifications: [],
  };
  return reconfigure(work, stream, { status, status_reason: reason ?? null, ...emptied });
}

export async function requestVerification(work: Work, stream: Stream, state: string | undefined): Promise<void> {
  if (stream.verifications.length >= MAX_VERIFICATIONS) {
    const description = `${MAX_VERIFICATIONS} verification events are waiting. Acknowledge them first.`;
    throw new ApiError('rate_limited', description, { headers: { 'Retry-After': '1' } });
  }
  const verifications = [...stream.verifications, { jti: randomUUID(), state, created_at: now() }];
  await saveStream(work.db, stream, { verifications });
  await pushAtOnce(work, stream);
}

export async function deleteStream(work: Work, stream: Stream): Promise<void> {
  await work.db('signal_streams').where({ id: stream.id }).delete();
  wakeReceivers(work, stream.issuer_id);
}

async function reconfigure(work: Work, stream: Stream, changes: Partial<Stream>): Promise<Stream> {
  await pushAtOnce(work, stream);
  return saveStream(work.db, stream, { ...changes, updated_at: nextVersion(stream) });
}

// A receiver that has been mended need not wait out the pause after its last failure.
async function pushAtOnce(work: Work, { id, issuer_id, push_failures }: Stream): Promise<void> {
  if (push_failures > 0) await work.db('signal_streams').where({ id }).update({ push_failures: 0, next_push_at: 0 });
  wakeReceivers(work, issuer_id);
}

function deliveryOf(work: Work, stream: Delivery & { id: string }, delivery: NewStream['delivery']): Delivery {
  if (!delivery || delivery.method === POLL) return { push_url: null, push_authorization: null };
  const { endpoint_url: push_url, authorization_header: header } = delivery;
  if (!push_url) throw invalidField('delivery.endpoint_url', 'is required for push');
  const problem = outboundProblem(work.settings.outboundAllow, push_url);
  if (problem) throw invalidField('delivery.endpoint_url', problem);
  // The header is never shown, so a configuration that is read and sent back keeps it. Another address does not get it.
  if (header === undefined && push_url === stream.push_url)
    return { push_url, push_authorization: stream.push_authorization };
  return { push_url, push_authorization: header ? work.vault.seal(authorizationPurpose(stream.id), header) : null };
}
