import { connectionId, connectionKey, isUsable, presentConnection } from '../../model/connections/connection.ts';
import { openInvitation } from '../../model/invitations/model.ts';
import { displayName, findOrganization, inOrganization } from '../../model/organizations/model.ts';
import { admit } from '../../model/sso/admit.ts';
import { AddressHeld, keepingConflicts } from '../../model/sso/arrivals.ts';
import { noteSignInFailure } from '../../model/sso/failures.ts';
import type { Assertion } from '../../model/sso/protocol.ts';
import { changeAs, type Page, PageNotice, senderOf, type Visit, withoutSignIn } from '../pages/page.ts';
import { seeOther } from '../pages/render.ts';
import { signInWith } from './complete.ts';
import { dressFor, flowUrl } from './flow.ts';
import { invitedAddress, signUpIsOpen } from './forms.ts';
import { protocolOf, reportingFailure } from './sso.ts';
import { expired, readAttempt, spendAttempt } from './sso-attempts.ts';
import { finishTest } from './sso-test.ts';
import { organizationOf, startAfresh } from './tile.ts';

async function comeBack(visit: Visit): Promise<void> {
  const { ctx, site, platform, params } = visit;
  const state = visit.field('state');
  // A tile has no state. A provider's refusal may lack one too, and starting again would go round for ever.
  if (!state && !site.domain && !visit.field('error') && !visit.field('code')) return startAfresh(visit);
  const attempt = await readAttempt(visit, 'sso', state);
  // A connection has one redirect URI, so a sign-in that began at a custom domain is handed back to it.
  if (attempt.siteUrl !== site.url)
    return seeOther(ctx, `${attempt.siteUrl}/sso/${encodeURIComponent(params.connection ?? '')}/callback${ctx.search}`);
  await spendAttempt(visit, state, attempt);

  const { flow } = attempt;
  await dressFor(visit, flow);
  const organization = await findOrganization(visit.work, { id: attempt.orgId }, false);
  if (!organization || connectionId(organization) !== params.connection) throw expired();
  if (connectionKey(organization) !== attempt.key) throw expired();
  const arrival = { query: new URLSearchParams(ctx.querystring), kept: attempt.kept, sender: senderOf(visit) };
  const receive = async (): Promise<Assertion> =>
    (await protocolOf(organization)).receive(platform, organization, arrival);
  if (attempt.test) {
    await finishTest(visit, organization, attempt.test, receive);
    return seeOther(ctx, site.url + flow.next);
  }
  const invitation = flow.invitation ? await openInvitation(visit.work, flow.invitation, false) : undefined;
  const invited = await invitedAddress(visit, flow);

  const user = await reportingFailure(visit, flow, organization, async (about) => {
    const assertion = await receive();
    about.email = assertion.email;
    return changeAs(withoutSignIn(visit), null, async (outer) => {
      const work = await inOrganization(outer, organization.id, true);
      if (!isUsable(work.organization) || connectionKey(work.organization) !== attempt.key) throw expired();
      const admitted = await keepingConflicts(
        admit(work, assertion, {
          maySignUp: (email) => signUpIsOpen(visit) || email === invited,
          invited: invited !== undefined && invitation?.invitation.org_id === organization.id,
        }),
      );
      if (admitted instanceof AddressHeld) await noteSignInFailure(work, organization, about.email, admitted.message);
      return admitted;
    });
  });
  if (user instanceof AddressHeld) {
    const link = { href: flowUrl(visit, '/sign-in', flow), label: 'signIn.back' };
    throw new PageNotice('sso.conflict', { status: 409, values: { organization: displayName(organization) }, link });
  }
  await signInWith(visit, flow, user, connectionKey(organization));
}

/** Okta's tile may post. What it brings is dropped, as is any answer that nobody asked for. */
async function fromTile(visit: Visit): Promise<void> {
  seeOther(visit.ctx, presentConnection(visit.platform.settings, await organizationOf(visit)).redirect_uri);
}

export const ssoPages: Page[] = [
  { method: 'GET', path: '/sso/{connection}/callback', handle: comeBack },
  { method: 'POST', path: '/sso/{connection}/callback', crossSite: true, handle: fromTile },
];
