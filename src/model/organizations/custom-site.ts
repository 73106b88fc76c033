import type { Organization, OrganizationWork } from './model.ts';

export const customSiteCacheKey = (domain: string): string => `custom domain ${domain}`;

/** Keeps sites in step with a change to their organization. One that stops serving takes its sign-ins with it. */
export async function syncCustomSite(work: OrganizationWork, after: Organization): Promise<void> {
  const [was, is] = [work.organization, after].map(({ custom_domain }) =>
    custom_domain?.approved ? custom_domain.domain : '',
  );
  for (const domain of new Set([was, is]))
    if (domain) work.afterCommit(({ cache }) => cache.forget(customSiteCacheKey(domain)));
  if (!was || was === is) return;
  for (const table of ['sessions', 'grants', 'links'])
    await work.db(table).where({ issuer_id: work.issuer.id, domain: was }).delete();
}
