import { byIdOrSlug, findOrganization } from '../../model/organizations/model.ts';
import type { Site } from '../../model/sites/site.ts';
import { DAY } from '../../platform/clock.ts';
import type { Vault } from '../../platform/vault.ts';
import { PageNotice, type Visit } from '../pages/page.ts';

/**
 * Why someone is signing in, and where they go afterwards. It rides through every sign-in page sealed,
 * so no page needs state of its own and nobody can point it at another address.
 */
export interface Flow {
  /** A path under the site's URL. */
  next: string;
  app?: string;
  /** Sealed: where that app starts a sign-in, should its request be gone. */
  entrance?: string;
  /** An organization's id or slug. */
  org?: string;
  email?: string;
  locales?: string;
  /** The token of the invitation that brought them. */
  invitation?: string;
  /** What is proved is added to the browser's sign-in, and does not replace it. */
  stepUp?: boolean;
  /** The app wants the user to authenticate now, so an organization's provider is asked to as well. */
  fresh?: boolean;
  /** The organization takes only passkeys and they have none yet, so they begin with any of the issuer's methods. */
  beforePasskey?: boolean;
  /** The app will have them pick an organization, so they are put in none unasked. */
  picks?: boolean;
}

const purposeOf = (site: Site): string => `sign-in flow ${site.url}`;

export const ACCOUNT_FLOW: Flow = { next: '/account' };

export function sealFlowFor(vault: Vault, site: Site, flow: Flow): string {
  return vault.sealNote(purposeOf(site), flow, 2 * DAY);
}

export function sealFlow({ platform, site }: Visit, flow: Flow): string {
  return sealFlowFor(platform.vault, site, flow);
}

/** Where the flow leads, with a word for that page. */
export function onwardUrl({ site }: Visit, { next }: Flow, name: string, value: string): string {
  const url = new URL(site.url + next);
  url.searchParams.set(name, value);
  return url.href;
}

export function flowUrl(visit: Visit, path: string, flow: Flow): string {
  return `${visit.site.url}${path}?flow=${sealFlow(visit, flow)}`;
}

/** Reads the request's flow, and dresses the visit for it. Someone who comes with none is going to their account. */
export async function openFlow(visit: Visit, sealed = visit.field('flow')): Promise<Flow> {
  const isBare = !sealed && !visit.site.domain;
  const flow = isBare ? ACCOUNT_FLOW : visit.platform.vault.openNote<Flow>(purposeOf(visit.site), sealed);
  if (!flow) throw new PageNotice('error.expired', { status: 400 });
  await adoptFlow(visit, flow);
  return flow;
}

export async function adoptFlow(visit: Visit, flow: Flow): Promise<void> {
  await dressFor(visit, flow);
  visit.signInUrl = () => flowUrl(visit, '/sign-in', flow);
  visit.entrance = flow.entrance;
  visit.beforePasskey = flow.beforePasskey;
}

export async function dressFor(visit: Visit, { org, locales }: Pick<Flow, 'org' | 'locales'>): Promise<void> {
  visit.locales = locales;
  if (!org || visit.site.organization) return;
  const organization = await findOrganization(visit.work, byIdOrSlug(org), false);
  if (organization?.status === 'active') visit.organization = organization;
}
