import { randomUUID } from 'node:crypto';
import { isIP } from 'node:net';
import type { Context, Middleware } from 'koa';
import { addressGroup, inNetworks } from '../platform/networks.ts';
import type { Platform } from '../platform/platform.ts';
import type { Settings } from '../platform/settings.ts';
import { type ApiError, invalidField, toApiError } from './errors.ts';
import { UnderWay } from './under-way.ts';

export type Observer = (ctx: Context, milliseconds: number) => void;

const PROBES = new Set(['/healthz', '/readyz']);

/** Gives each request an id and a log line, and turns whatever it throws into an answer. */
export function requestFrame({ log, settings, limits }: Platform, observe?: Observer): Middleware {
  const underWay = new UnderWay();
  const { basePath } = settings;
  return async (ctx, next) => {
    const started = performance.now();
    const offered = ctx.get('x-request-id');
    const requestId = /^[\w.-]{1,64}$/.test(offered) ? offered : randomUUID();
    if (!ctx.url.startsWith('/') && !URL.canParse(ctx.url)) {
      ctx.body = refuse(ctx, log, invalidField('path', 'is not a valid address')).body;
      return;
    }
    // The query is never logged: it carries codes and link tokens.
    const { method, path } = ctx;
    ctx.set({ 'X-Request-Id': requestId, 'Cache-Control': 'no-store', 'X-Content-Type-Options': 'nosniff' });
    // A proxy may pass the public path on, or strip it.
    if (basePath && `${path}/`.startsWith(`${basePath}/`)) ctx.path = path.slice(basePath.length) || '/';
    if (settings.url.startsWith('https:')) ctx.set('Strict-Transport-Security', 'max-age=31536000');
    const sender = addressGroup(clientAddress(ctx, settings));
    try {
      if (!PROBES.has(ctx.path)) {
        underWay.enter(sender, ctx);
        await limits.spend('address', sender);
      }
      await next();
    } catch (error) {
      ctx.respond = true;
      ctx.body = refuse(ctx, log, error).body;
    } finally {
      underWay.leave(sender, ctx);
    }
    const ms = Math.round((performance.now() - started) * 10) / 10;
    observe?.(ctx, ms);
    log.info({ request_id: requestId, method, path, status: ctx.status, ms }, 'request');
  };
}

/** Sets the status and headers for an error, and logs it if the fault is ours. The caller writes the body. */
export function refuse(ctx: Context, log: Platform['log'], error: unknown): ApiError {
  const refusal = toApiError(error);
  if (refusal !== error && refusal.status >= 500)
    log.error({ request_id: ctx.response.get('x-request-id'), err: error }, 'request failed');
  ctx.status = refusal.status;
  ctx.set(refusal.extras.headers ?? {});
  return refusal;
}

/** The nearest address that is not one of our own proxies. */
export function clientAddress(ctx: Context, { trustedProxies }: Settings): string {
  const hops = ctx.get('x-forwarded-for').split(',');
  let address = ctx.req.socket.remoteAddress ?? '';
  while (inNetworks(address, trustedProxies)) {
    // Azure's gateways and IIS add the port.
    const previous = (hops.pop()?.trim() ?? '').replace(/^(?:\[(.*)\]|([\d.]+))(?::\d+)?$/, '$1$2');
    if (!isIP(previous)) break;
    address = previous;
  }
  return address;
}
