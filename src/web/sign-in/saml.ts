import { presentConnection } from '../../model/connections/connection.ts';
import { holdAnswer } from '../../model/saml/answers.ts';
import type { Page, Visit } from '../pages/page.ts';
import { seeOther } from '../pages/render.ts';
import { organizationOf, startAfresh } from './tile.ts';

const OUR_STATE = /^[\w-]{43}$/;

/** A POST from another site comes without our cookies. The GET that follows has them, so nothing is judged here. */
async function handOn(visit: Visit): Promise<void> {
  const { ctx, platform, site, field } = visit;
  const { acs_url, redirect_uri } = presentConnection(platform.settings, await organizationOf(visit));
  const state = field('RelayState');
  if (!OUR_STATE.test(state)) return seeOther(ctx, acs_url);
  seeOther(ctx, `${redirect_uri}?${await holdAnswer(platform, site.issuer.id, state, field('SAMLResponse'))}`);
}

async function showMetadata(visit: Visit): Promise<void> {
  const organization = await organizationOf(visit);
  const { serviceMetadata } = await import('../../model/saml/protocol.ts');
  visit.ctx.type = 'application/samlmetadata+xml';
  visit.ctx.body = serviceMetadata(visit.platform.settings, organization);
}

export const samlPages: Page[] = [
  { method: 'POST', path: '/sso/{connection}/acs', crossSite: true, handle: handOn },
  { method: 'GET', path: '/sso/{connection}/acs', handle: startAfresh },
  { method: 'GET', path: '/sso/{connection}/metadata', handle: showMetadata },
];
