import { byIdOrSlug, findOrganization } from '../organizations/model.ts';
import { PageNotice, type Visit } from '../pages/page.ts';

/**
 * Why someone is signing in, and where they go afterwards. It rides through every sign-in page sealed,
 * so no page needs state of its own and nobody can point it at another address.
 */
export interface Flow {
  /** A path under the site's URL. */
  next: string;
  app?: string;
  /** An organization's id or slug. */
  org?: string;
  email?: string;
  locales?: string;
  /** The token of the invitation that brought them. */
  invitation?: string;
}

const purposeOf = (visit: Visit): string => `sign-in flow ${visit.site.url}`;

export function sealFlow(visit: Visit, flow: Flow): string {
  return visit.platform.vault.seal(purposeOf(visit), JSON.stringify(flow)).toString('base64url');
}

export function flowUrl(visit: Visit, path: string, flow: Flow): string {
  return `${visit.site.url}${path}?flow=${sealFlow(visit, flow)}`;
}

/** Reads the request's flow, and dresses the visit for it. */
export async function openFlow(visit: Visit): Promise<Flow> {
  const text = visit.platform.vault.tryUnseal(purposeOf(visit), Buffer.from(visit.field('flow'), 'base64url'));
  if (!text) throw new PageNotice('error.expired', { status: 400 });
  const flow: Flow = JSON.parse(text);
  await dressFor(visit, flow);
  return flow;
}

export async function dressFor(visit: Visit, { org, locales }: Pick<Flow, 'org' | 'locales'>): Promise<void> {
  visit.locales = locales;
  if (!org || visit.site.organization) return;
  const organization = await findOrganization(visit.work, byIdOrSlug(org), false);
  if (organization?.status === 'active') visit.organization = organization;
}
