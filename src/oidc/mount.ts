import type { Context, Middleware } from 'koa';
import { readForm } from '../http/body.ts';
import { findSite, type Site } from '../model/sites/site.ts';
import type { Platform } from '../platform/platform.ts';
import { senderOf } from '../web/pages/page.ts';
import { seeOther, setPageHeaders } from '../web/pages/render.ts';
import { ENDPOINTS } from './configuration.ts';
import { LOGOUT_PATH, serveLogout } from './logout.ts';
import { answerPlainUserinfo } from './plain-userinfo.ts';
import type { ProviderFor } from './provider.ts';
import { stateOf } from './request-state.ts';

const METADATA = '/.well-known/oauth-authorization-server';
const FOR_BROWSERS = /^\/((authorize|device)(\/[\w-]+)?|logout(\/confirm|\/success)?)$/;
const PATHS = new Set([...Object.values(ENDPOINTS), METADATA, '/.well-known/openid-configuration']);

/** Hands each issuer's protocol endpoints to its Provider. */
export function protocolEndpoints(platform: Platform, providerFor: ProviderFor): Middleware {
  // RFC 8414 puts the well-known part first, before the issuer's whole path.
  const metadataPrefix = `${METADATA}${platform.settings.basePath}/`;
  return async (ctx, next) => {
    const isMetadata = ctx.path.startsWith(metadataPrefix);
    const local = isMetadata ? `/${ctx.path.slice(metadataPrefix.length)}${METADATA}` : ctx.path;
    const [, issuerId = '', path = ''] = /^\/([^/]+)(\/.*)$/.exec(local) ?? [];
    const forBrowsers = FOR_BROWSERS.test(path);
    const site = forBrowsers || PATHS.has(path) ? await findSite(platform, ctx, issuerId) : undefined;
    if (!site) return next();

    // The library takes these by POST only with SameSite=None cookies. A redirect keeps them Lax.
    if (ctx.method === 'POST' && (path === ENDPOINTS.authorization || path === ENDPOINTS.end_session)) {
      return seeOther(ctx, `${site.url}${path}?${await readForm(ctx)}`);
    }
    if (forBrowsers) setPageHeaders(ctx);
    if (ctx.method === 'POST' && path === ENDPOINTS.code_verification)
      await platform.limits.spend('guess', senderOf({ ctx, platform }));
    ctx.state.endpoint = `/{issuer_id}${path.replace(/^(\/authorize|\/device)\/.*/, '$1/{uid}')}`;
    if (path === ENDPOINTS.userinfo && (await answerPlainUserinfo(platform, site, ctx))) return;
    const { provider, handle } = await providerFor(site);
    if (path.startsWith(LOGOUT_PATH)) return serveLogout(platform, provider, site, ctx, path);
    stateOf(ctx).site = site;
    pinToSite(ctx, site);
    Object.assign(ctx.req, { url: path + ctx.search });
    ctx.respond = false;
    await handle(ctx.req, ctx.res);
  };
}

/** The library builds its URLs from the request, so the request is made to say what the settings say. */
export function pinToSite({ req }: Context, site: Site): void {
  const { host, protocol, pathname } = new URL(site.url);
  Object.assign(req.headers, { host, 'x-forwarded-host': host, 'x-forwarded-proto': protocol.slice(0, -1) });
  Object.assign(req, { baseUrl: pathname.replace(/\/$/, '') });
}
