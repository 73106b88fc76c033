import Koa from 'koa';
import { allowBrowserApps } from '../api/callers/cors.ts';
import { scimService } from '../api/scim/service.ts';
import { signalEndpoints } from '../api/signals/endpoints.ts';
import { notFound } from '../http/errors.ts';
import { type Observer, requestFrame } from '../http/request.ts';
import { type Endpoint, router } from '../http/router.ts';
import { serveRoute } from '../http/serve-route.ts';
import { firstIssuer, issuerUrl } from '../model/issuers/model.ts';
import { resolveIssuer, tlsPermissionEndpoint } from '../model/sites/hosts.ts';
import { findSite } from '../model/sites/site.ts';
import { interactionPages } from '../oidc/interaction.ts';
import { protocolEndpoints } from '../oidc/mount.ts';
import { providers } from '../oidc/provider.ts';
import { registrationEndpoint } from '../oidc/registration.ts';
import type { Platform } from '../platform/platform.ts';
import { CONSOLE_PATH } from '../web/console/gates.ts';
import { assetEndpoints } from '../web/pages/assets.ts';
import { pageEndpoint, renderFailure } from '../web/pages/page.ts';
import { renderNotice } from '../web/pages/render.ts';
import { referenceEndpoints } from '../web/reference/endpoints.ts';
import { pages, routes } from './routes.ts';

export function createApp(platform: Platform, observe?: Observer): Koa {
  const providerFor = providers(platform);
  const endpoints: Endpoint[] = [
    ...ownEndpoints(platform),
    tlsPermissionEndpoint(platform),
    registrationEndpoint(platform),
    ...signalEndpoints(platform),
    ...assetEndpoints(),
    ...referenceEndpoints(platform, routes),
    ...routes.map(
      (route): Endpoint => ({ ...route, serve: (ctx, params) => serveRoute(platform, route, ctx, params) }),
    ),
    ...[...pages, ...interactionPages(providerFor)].map((page) => pageEndpoint(platform, page)),
  ];
  const app = new Koa();
  app.on('error', (error) => platform.log.debug({ err: error }, 'a connection failed'));
  return app
    .use(requestFrame(platform, observe))
    .use(resolveIssuer(platform))
    .use(allowBrowserApps)
    .use(protocolEndpoints(platform, providerFor))
    .use(scimService(platform))
    .use(router(endpoints))
    .use(async (ctx) => {
      if (ctx.accepts('json', 'html') !== 'html') throw notFound('path');
      const site = await findSite(platform, ctx, ctx.path.split('/')[1] ?? '');
      renderFailure({ ctx, platform, site }, notFound('page'));
    });
}

function ownEndpoints(platform: Platform): Endpoint[] {
  const link = { href: platform.settings.url + CONSOLE_PATH, label: 'home.console' };
  return [
    { method: 'GET', path: '/', serve: (ctx) => renderNotice({ ctx, platform }, 'home', { link }) },
    {
      method: 'GET',
      path: CONSOLE_PATH,
      async serve(ctx) {
        const issuer = await firstIssuer(platform.db);
        if (issuer) ctx.redirect(issuerUrl(platform.settings, issuer.id) + CONSOLE_PATH);
        else renderNotice({ ctx, platform }, 'home.empty', { status: 404 });
      },
    },
    {
      method: 'GET',
      path: '/healthz',
      serve(ctx) {
        ctx.body = { status: 'ok' };
      },
    },
    {
      method: 'GET',
      path: '/readyz',
      async serve(ctx) {
        await platform.db.raw('SELECT 1');
        ctx.body = { status: 'ok' };
      },
    },
  ];
}
