import Router from '@koa/router';
import type { Context, Middleware } from 'koa';
import { ApiError } from './errors.ts';
import type { Params } from './route.ts';

export interface Endpoint {
  method: string;
  /** With parameters in braces, as OpenAPI writes them. */
  path: string;
  serve(ctx: Context, params: Params): unknown;
}

export function router(endpoints: Endpoint[]): Middleware {
  const table = new Router({ sensitive: true });
  for (const { method, path, serve } of endpoints) {
    table.register(path.replace(/\{(\w+)\}/g, ':$1'), [method], (ctx) => {
      ctx.state.endpoint = path;
      return serve(ctx, ctx.params);
    });
  }
  const dispatch = table.routes() as Middleware;
  return (ctx, next) =>
    dispatch(ctx, () => {
      const allowed = new Set(table.match(ctx.path, ctx.method).path.flatMap((layer) => layer.methods));
      if (allowed.size === 0) return next();
      const headers = { Allow: [...allowed].join(', ') };
      throw new ApiError('method_not_allowed', `This path takes ${headers.Allow}.`, { headers });
    });
}
