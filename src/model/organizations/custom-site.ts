import type { Platform } from '../../platform/platform.ts';
import { cachedIssuer } from '../issuers/model.ts';
import { type Site, siteUrl } from '../sites/site.ts';
import type { Organization, OrganizationWork } from './model.ts';

const cacheKey = (domain: string): string => `custom domain ${domain}`;

export async function findCustomSite(platform: Platform, domain: string): Promise<Site | undefined> {
  // Null, unlike undefined, is kept: a host that is nobody's must not cost a query at every request.
  const organization = await platform.cache.read(cacheKey(domain), async () => {
    const serving = `custom_domain->>'domain' = ? AND custom_domain->>'verified' = 'true' AND custom_domain->>'approved' = 'true'`;
    return (await platform.db<Organization>('organizations').whereRaw(serving, [domain]).first()) ?? null;
  });
  const issuer = organization && (await cachedIssuer(platform, organization.issuer_id));
  if (!issuer) return undefined;
  return { issuer, url: siteUrl(platform.settings, { issuer_id: issuer.id, domain }), domain, organization };
}

/** Keeps sites in step with a change to their organization. One that stops serving takes its sign-ins with it. */
export async function syncCustomSite(work: OrganizationWork, after: Organization): Promise<void> {
  const [was, is] = [work.organization, after].map(({ custom_domain }) =>
    custom_domain?.approved ? custom_domain.domain : '',
  );
  for (const domain of new Set([was, is])) if (domain) work.afterCommit(({ cache }) => cache.forget(cacheKey(domain)));
  if (!was || was === is) return;
  for (const table of ['sessions', 'grants', 'links'])
    await work.db(table).where({ issuer_id: work.issuer.id, domain: was }).delete();
}
