import type { Context } from 'koa';
import type { Static, TSchema } from 'typebox';
import { readJson } from '../../http/body.ts';
import { notFound } from '../../http/errors.ts';
import type { Params } from '../../http/route.ts';
import type { Endpoint } from '../../http/router.ts';
import { isStorable, validate } from '../../http/validate.ts';
import type { Platform } from '../../platform/platform.ts';
import { transact, type Work } from '../../platform/work.ts';
import { SSF_PATHS } from '../../sdk/verify/protocol.ts';
import { readBacklog } from './backlog.ts';
import { createStream, deleteStream, requestVerification, setStatus, updateStream } from './changes.ts';
import { admitReceiver, type SignalScope } from './door.ts';
import { metadataEndpoints } from './metadata.ts';
import { getStream, presentStatus, presentStream, type Receiver, type Stream, saveStream, streamsOf } from './model.ts';
import { answerPoll } from './poll.ts';
import * as schemas from './schemas.ts';
import { WaitingRoom } from './waiting-room.ts';

/** Resolves to the answer's body, or to nothing for a 204. */
type Handler = (ctx: Context, receiver: Receiver, params: Params) => Promise<unknown>;

/** OpenID Shared Signals Framework 1.0. Its shapes are the standard's, so they are not among the APIs' routes. */
export function signalEndpoints(platform: Platform): Endpoint[] {
  const room = new WaitingRoom(platform);
  const endpoint = (method: string, path: string, scope: SignalScope, handle: Handler): Endpoint => ({
    method,
    path: `/{issuer_id}${path}`,
    async serve(ctx, params) {
      if (!Object.values(params).every(isStorable)) throw notFound('path');
      ctx.body = await handle(ctx, await admitReceiver(platform, ctx, params.issuer_id ?? '', scope), params);
    },
  });
  const change = <Result>(receiver: Receiver, id: string, act: (work: Work, stream: Stream) => Promise<Result>) =>
    transact(platform, async (work) => act(work, await getStream(work.db, receiver, id, true)));
  // Even a read counts as activity.
  const read = (receiver: Receiver, id: string) => change(receiver, id, ({ db }, stream) => saveStream(db, stream));

  return [
    ...metadataEndpoints(platform),
    endpoint('POST', SSF_PATHS.streams, 'ssf.manage', async (ctx, receiver) => {
      const fields = await bodyOf(ctx, schemas.NewStream);
      const stream = await transact(platform, (work) => createStream(work, receiver, fields));
      ctx.status = 201;
      return presentStream(receiver, stream);
    }),
    endpoint('GET', SSF_PATHS.streams, 'ssf.read', async (ctx, receiver) =>
      ctx.query.stream_id === undefined
        ? (await streamsOf(platform.db, receiver).orderBy('s.id')).map((stream) => presentStream(receiver, stream))
        : presentStream(receiver, await read(receiver, queryOf(ctx, schemas.StreamQuery).stream_id)),
    ),
    ...['PATCH', 'PUT'].map((method) =>
      endpoint(method, SSF_PATHS.streams, 'ssf.manage', async (ctx, receiver) => {
        const changes = await bodyOf(ctx, schemas.StreamChanges);
        const update = (work: Work, stream: Stream) => updateStream(work, receiver, stream, changes, method === 'PUT');
        return presentStream(receiver, await change(receiver, changes.stream_id, update));
      }),
    ),
    endpoint('DELETE', SSF_PATHS.streams, 'ssf.manage', (ctx, receiver) =>
      change(receiver, queryOf(ctx, schemas.StreamQuery).stream_id, deleteStream),
    ),
    endpoint('GET', SSF_PATHS.status, 'ssf.read', async (ctx, receiver) =>
      presentStatus(await read(receiver, queryOf(ctx, schemas.StreamQuery).stream_id)),
    ),
    endpoint('POST', SSF_PATHS.status, 'ssf.manage', async (ctx, receiver) => {
      const wanted = await bodyOf(ctx, schemas.StatusChange);
      return presentStatus(await change(receiver, wanted.stream_id, (work, stream) => setStatus(work, stream, wanted)));
    }),
    endpoint('POST', SSF_PATHS.verification, 'ssf.manage', async (ctx, receiver) => {
      const { stream_id, state } = await bodyOf(ctx, schemas.VerificationRequest);
      await change(receiver, stream_id, (work, stream) => requestVerification(work, stream, state));
    }),
    endpoint('POST', `${SSF_PATHS.poll}/{stream_id}`, 'ssf.read', async (ctx, receiver, { stream_id = '' }) =>
      answerPoll(platform, room, {
        ctx,
        receiver,
        streamId: stream_id,
        request: await bodyOf(ctx, schemas.PollRequest),
      }),
    ),
    endpoint('GET', SSF_PATHS.backlog, 'ssf.read', async (ctx, receiver) => {
      const { stream_id, up_to } = queryOf(ctx, schemas.BacklogQuery);
      return readBacklog(platform.db, await read(receiver, stream_id), receiver.site.url, up_to);
    }),
  ];
}

async function bodyOf<Schema extends TSchema>(ctx: Context, schema: Schema): Promise<Static<Schema>> {
  const body = await readJson(ctx);
  validate('body', schema, body);
  return body as Static<Schema>;
}

function queryOf<Schema extends TSchema>(ctx: Context, schema: Schema): Static<Schema> {
  const query = { ...ctx.query };
  validate('query', schema, query);
  return query as Static<Schema>;
}
