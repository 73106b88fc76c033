import { found } from '../../http/errors.ts';
import { organizationIdOf } from '../../model/connections/connection.ts';
import { findOrganization, type Organization } from '../../model/organizations/model.ts';
import { appUrl } from '../pages/onward.ts';
import type { Page, Visit } from '../pages/page.ts';
import { seeOther } from '../pages/render.ts';
import { ACCOUNT_FLOW, dressFor } from './flow.ts';
import { startSignIn } from './steps.ts';

const TO_APP = '/to-app';

export async function organizationOf({ work, params, site }: Visit): Promise<Organization> {
  const id = organizationIdOf(params.connection ?? '');
  return found(site.domain ? undefined : await findOrganization(work, { id }, false), 'connection');
}

/** From a provider's tile. An answer that nobody asked for could be anyone's, so the browser asks for its own. */
export async function startAfresh(visit: Visit): Promise<void> {
  const org = (await organizationOf(visit)).id;
  const flow = { next: appUrl(visit.site) ? `${TO_APP}?org=${org}` : ACCOUNT_FLOW.next, org };
  await dressFor(visit, flow);
  await startSignIn(visit, flow);
}

/** A flow can end only at a path of ours. */
export const toAppPage: Page = {
  method: 'GET',
  path: TO_APP,
  handle({ ctx, site, field }) {
    seeOther(ctx, appUrl(site, field('org').match(/^[\w-]{1,63}$/)?.[0]) ?? site.url + ACCOUNT_FLOW.next);
  },
};
