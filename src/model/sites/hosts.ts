import type { Middleware } from 'koa';
import { found, notFound } from '../../http/errors.ts';
import type { Endpoint } from '../../http/router.ts';
import { normalizeDomain } from '../../platform/addresses.ts';
import { isId } from '../../platform/ids.ts';
import type { Platform } from '../../platform/platform.ts';
import { cachedIssuer, firstIssuer } from '../issuers/model.ts';
import { customSiteCacheKey } from '../organizations/custom-site.ts';
import type { Organization } from '../organizations/model.ts';
import { arrivalOf, type Site, siteUrl } from './site.ts';

const ANYWHERE = /^\/(assets\/|healthz$|readyz$|tls-permission$)/;
const NOT_AT_CUSTOM_DOMAINS = /^\/(api\/admin|console|account|social|join)(\/|$)/;

/** Puts the issuer's id in front of the path when the request names its issuer some other way. */
export function resolveIssuer(platform: Platform): Middleware {
  const ownHost = new URL(platform.settings.url).hostname;
  return async (ctx, next) => {
    const domain = ctx.hostname === ownHost ? undefined : normalizeDomain(ctx.hostname);
    const customSite = domain && !ANYWHERE.test(ctx.path) ? await findCustomSite(platform, domain) : undefined;
    const isApi = ctx.path.startsWith('/api/');
    if (!customSite && !isApi) return next();
    if (customSite && NOT_AT_CUSTOM_DOMAINS.test(ctx.path)) throw notFound('path');

    const named = isApi ? ctx.get('x-app-id') : '';
    if (named && !isId(named, 'i')) throw notFound('issuer as X-App-Id names');
    const issuerId = named || customSite?.issuer.id || found(await firstIssuer(platform.db), 'issuer').id;
    Object.assign(arrivalOf(ctx), customSite?.issuer.id === issuerId ? { customSite } : { atRoot: true });
    ctx.path = `/${issuerId}${ctx.path}`;
    return next();
  };
}

/** A TLS proxy asks here before it gets a certificate for a host. */
export function tlsPermissionEndpoint(platform: Platform): Endpoint {
  return {
    method: 'GET',
    path: '/tls-permission',
    async serve(ctx) {
      const domain = normalizeDomain(String(ctx.query.domain));
      ctx.body = { issuer: found(domain ? await findCustomSite(platform, domain) : undefined, 'custom domain').url };
    },
  };
}

async function findCustomSite(platform: Platform, domain: string): Promise<Site | undefined> {
  // Null, unlike undefined, is kept: a host that is nobody's must not cost a query at every request.
  const organization = await platform.cache.read(customSiteCacheKey(domain), async () => {
    const serving = `custom_domain->>'domain' = ? AND custom_domain->>'verified' = 'true' AND custom_domain->>'approved' = 'true'`;
    return (await platform.db<Organization>('organizations').whereRaw(serving, [domain]).first()) ?? null;
  });
  const issuer = organization && (await cachedIssuer(platform, organization.issuer_id));
  if (!issuer) return undefined;
  return { issuer, url: siteUrl(platform.settings, { issuer_id: issuer.id, domain }), domain, organization };
}
