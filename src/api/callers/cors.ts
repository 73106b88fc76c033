import type { Middleware } from 'koa';

const USER_APIS = /^\/[^/]+\/api\//;

/** Any origin may call with a token. The wildcard is what keeps browsers from sending the cookie along. */
export const allowBrowserApps: Middleware = (ctx, next) => {
  if (!USER_APIS.test(ctx.path)) return next();
  ctx.set('Access-Control-Allow-Origin', '*');
  ctx.set('Access-Control-Expose-Headers', 'ETag, Idempotent-Replayed, Retry-After, WWW-Authenticate, X-Request-Id');
  if (ctx.method !== 'OPTIONS') return next();
  ctx.set('Access-Control-Allow-Methods', 'GET, POST, PUT, PATCH, DELETE');
  ctx.set('Access-Control-Allow-Headers', 'Authorization, Content-Type, DPoP, Idempotency-Key, If-Match, X-App-Id');
  ctx.set('Access-Control-Max-Age', '3600');
  ctx.status = 204;
  return undefined;
};
