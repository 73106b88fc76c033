import type { Context } from 'koa';
import { isJsonObject } from '../platform/json.ts';
import type { Platform } from '../platform/platform.ts';
import { reading, transact, type Work } from '../platform/work.ts';
import { readJson } from './body.ts';
import { notFound } from './errors.ts';
import { checkIfMatch, etagOf } from './etag.ts';
import { type Answer, answerOnce, claimKey, idempotencyKey } from './idempotency.ts';
import { type Params, type Route, successStatus } from './route.ts';
import { Shape } from './schema.ts';
import { inUsersTurn } from './user-turns.ts';
import { checkStorable, isStorable, validate } from './validate.ts';

const NOTHING = Shape({});

/** Every API request: admit, validate, then run the handler; for a change, in one transaction. */
export async function serveRoute(platform: Platform, route: Route, ctx: Context, params: Params): Promise<void> {
  if (!Object.values(params).every(isStorable)) throw notFound('path');
  const { caller, userId, hold, enter } = await route.door.admit({ ctx, params, right: route.right, platform });
  const changing = route.method !== 'GET';
  const query = { ...ctx.query };
  const body = changing ? await readJson(ctx) : {};
  const key = idempotencyKey(ctx, caller);
  // Its fingerprint walks the whole body, before validation has bounded the depth.
  if (key) checkStorable(body, [], 'body');

  // The path is looked up first, so that an id out of reach is a 404 whatever else is wrong with the request.
  const open = async (work: Work, lock: boolean) => {
    const target = await route.target?.(work, params, lock);
    validate('query', route.query ?? NOTHING, query);
    validate('body', route.body ?? NOTHING, body);
    return { work, params, query, body, target };
  };
  const prepared =
    route.prepare && (await route.prepare({ ...(await open(await enter(reading(platform), false), false)), platform }));

  const run = async (work: Work): Promise<Answer> => {
    const input = await open(work, changing);
    const { target } = input;
    if (changing && target && !route.resumes?.(target)) checkIfMatch(ctx.headers['if-match'], target.updated_at);
    const result = await route.handle({ ...input, prepared });
    return { body: result, etag: etagIn(result) };
  };
  const change = async (unscoped: Work): Promise<Answer> => {
    if (key) await claimKey(unscoped, key);
    await hold(unscoped.db);
    const work = await enter(unscoped, true);
    return key ? answerOnce(work, key, [ctx.path, query, body], () => run(work)) : run(work);
  };
  const answer = await (changing
    ? inUsersTurn(userId, () => transact(platform, change))
    : run(await enter(reading(platform), false)));

  ctx.status = successStatus(route);
  if (route.response) ctx.body = answer.body;
  if (answer.etag) ctx.set('ETag', answer.etag);
  if (answer.replayed) ctx.set('Idempotent-Replayed', 'true');
}

// The three APIs wrap an object, and write its time, each in their own way.
function etagIn(result: unknown): string | undefined {
  const object = isJsonObject(result) ? (result.data ?? result.organization ?? result) : undefined;
  const time = isJsonObject(object) ? (object.updated_at ?? object.updatedAt) : undefined;
  return typeof time === 'number' || typeof time === 'string' ? etagOf(new Date(time).getTime()) : undefined;
}
