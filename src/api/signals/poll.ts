import type { Context } from 'koa';
import { conflict } from '../../http/errors.ts';
import { SECOND } from '../../platform/clock.ts';
import type { Platform } from '../../platform/platform.ts';
import { transact } from '../../platform/work.ts';
import { REVISION_HEADER } from '../../sdk/verify/protocol.ts';
import { getStream, type Receiver, revisionOf, type Stream } from './model.ts';
import { acknowledge, waitingEvents } from './queue.ts';
import type { PollRequest } from './schemas.ts';
import { signEvent } from './security-events.ts';
import type { WaitingRoom } from './waiting-room.ts';

const MAX_EVENTS = 100;
/** In seconds. Shorter than proxies commonly let a request stay quiet. */
const LONGEST_WAIT = 25;

interface Poll {
  ctx: Context;
  receiver: Receiver;
  streamId: string;
  request: PollRequest;
}

/** RFC 8936. `Prefer: wait=N` (RFC 7240) shortens a long poll. */
export async function answerPoll(platform: Platform, room: WaitingRoom, poll: Poll): Promise<object> {
  const { ctx, receiver, streamId, request } = poll;
  const { db, wakeups } = platform;
  const iss = receiver.site.url;
  const limit = Math.min(request.maxEvents ?? MAX_EVENTS, MAX_EVENTS);
  const preferred = Number(/(?:^|[\s,])wait=(\d+)/i.exec(ctx.get('prefer'))?.[1] ?? LONGEST_WAIT);
  const deadline = performance.now() + Math.min(preferred, LONGEST_WAIT) * SECOND;
  const seat =
    request.returnImmediately || limit === 0 ? undefined : room.takeSeat(receiver.site.issuer.id, receiver.clientId);
  try {
    if (seat) ctx.res.once('close', seat.wake);
    let stream = await settle(platform, poll);
    const revision = revisionOf(stream);
    let events = await waitingEvents(db, stream, iss, limit + 1);
    while (seat && events.length === 0 && revisionOf(stream) === revision) {
      const left = deadline - performance.now();
      if (left <= 0 || seat.isLost() || wakeups.stopping.aborted || !ctx.writable) break;
      await seat.wait(stream.claims_version, left);
      stream = polled(await getStream(db, receiver, streamId));
      events = await waitingEvents(db, stream, iss, limit + 1);
    }
    const signed = events
      .slice(0, limit)
      .map(async (event) => [event.jti, await signEvent(platform, stream, iss, event)]);
    const sets = Object.fromEntries(await Promise.all(signed));
    const current = revisionOf(stream);
    if (current) ctx.set(REVISION_HEADER, current);
    if (wakeups.stopping.aborted) ctx.set('Connection', 'close');
    return { sets, moreAvailable: events.length > limit };
  } finally {
    seat?.leave();
  }
}

// A SET that the receiver reports an error for has had its answer, and is not offered again.
async function settle(platform: Platform, { receiver, streamId, request }: Poll): Promise<Stream> {
  const [ack, setErrs] = [request.ack ?? [], request.setErrs ?? {}];
  const stream = await transact(platform, async ({ db }) =>
    acknowledge(db, polled(await getStream(db, receiver, streamId, true)), [...ack, ...Object.keys(setErrs)]),
  );
  const errors = Object.values(setErrs).map(({ err }) => err);
  if (errors.length > 0)
    platform.log.warn({ stream_id: stream.id, count: errors.length, error: errors[0] }, 'a receiver refused signals');
  return stream;
}

function polled(stream: Stream): Stream {
  if (stream.push_url) throw conflict('This stream is delivered by push.');
  return stream;
}
