import { presentConnection } from '../../model/connections/connection.ts';
import { holdAnswer } from '../../model/saml/answers.ts';
import { keyOf } from '../../model/saml/keys.ts';
import type { Page, Visit } from '../pages/page.ts';
import { render, seeOther } from '../pages/render.ts';
import { dressFor } from './flow.ts';
import { expired, readAttempt, requireSameBrowser } from './sso-attempts.ts';
import { organizationOf, startAfresh } from './tile.ts';

const OUR_STATE = /^[\w-]{43}$/;
// The largest XML that is taken, in base64, in a form.
const LARGEST_POST = 1536 * 1024;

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
  visit.ctx.body = await serviceMetadata(visit.platform, organization);
  visit.ctx.type = 'application/samlmetadata+xml';
}

/** As a file, for a provider that reads no metadata. */
async function showCertificate(visit: Visit): Promise<void> {
  const { certificate } = await keyOf(visit.platform, await organizationOf(visit));
  visit.ctx.attachment('muster.cer');
  visit.ctx.body = certificate;
  visit.ctx.type = 'application/x-pem-file';
}

/** For a provider that takes requests only by POST. */
async function showRequest(visit: Visit): Promise<void> {
  const attempt = await readAttempt(visit, 'sso', visit.field('state'));
  requireSameBrowser(visit, attempt);
  if (!attempt.post) throw expired();
  await dressFor(visit, attempt.flow);
  render(visit, 'web/sign-in/to-provider', attempt.post);
}

export const samlPages: Page[] = [
  { method: 'POST', path: '/sso/{connection}/acs', crossSite: true, maxBytes: LARGEST_POST, handle: handOn },
  { method: 'GET', path: '/sso/{connection}/acs', handle: startAfresh },
  { method: 'GET', path: '/sso/{connection}/metadata', handle: showMetadata },
  { method: 'GET', path: '/sso/{connection}/certificate', handle: showCertificate },
  { method: 'GET', path: '/sso/{connection}/request', handle: showRequest },
];
