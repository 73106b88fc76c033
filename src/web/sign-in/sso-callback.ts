import { connectionId, connectionKey, isUsable } from '../../model/connections/connection.ts';
import { openInvitation } from '../../model/invitations/model.ts';
import { displayName, findOrganization, inOrganization } from '../../model/organizations/model.ts';
import { admit } from '../../model/sso/admit.ts';
import { AddressHeld, keepingConflicts } from '../../model/sso/arrivals.ts';
import type { Assertion } from '../../model/sso/protocol.ts';
import { now } from '../../platform/clock.ts';
import { hashSecret } from '../../platform/secrets.ts';
import { changeAs, type Page, PageNotice, type Visit, withoutSignIn } from '../pages/page.ts';
import { seeOther } from '../pages/render.ts';
import { signInWith } from './complete.ts';
import { dressFor, flowUrl } from './flow.ts';
import { invitedAddress, signUpIsOpen } from './forms.ts';
import { type Attempt, attemptPurpose, protocolOf, reportingFailure, SSO_COOKIE } from './sso.ts';
import { finishTest } from './sso-test.ts';
import { startAfresh } from './tile.ts';

const expired = (): PageNotice => new PageNotice('error.expired', { status: 400 });

async function comeBack(visit: Visit): Promise<void> {
  const { ctx, site, platform, params } = visit;
  const state = visit.field('state');
  // A tile has no state. A provider's refusal may lack one too, and starting again would go round for ever.
  if (!state && !site.domain && !visit.field('error') && !visit.field('code')) return startAfresh(visit);
  const row = () =>
    platform
      .db('sso_attempts')
      .where({ issuer_id: site.issuer.id, state_hash: hashSecret(state) })
      .where('expires_at', '>', now());
  const [sealed] = await row().pluck<Buffer[]>('attempt');
  if (!sealed) throw expired();
  const attempt: Attempt = JSON.parse(platform.vault.unseal(attemptPurpose(state), sealed));
  // A connection has one redirect URI, so a sign-in that began at a custom domain is handed back to it.
  if (attempt.siteUrl !== site.url)
    return seeOther(ctx, `${attempt.siteUrl}/sso/${encodeURIComponent(params.connection ?? '')}/callback${ctx.search}`);
  if (attempt.browser !== ctx.cookies.get(SSO_COOKIE) || (await row().delete()) === 0) throw expired();

  const { flow } = attempt;
  await dressFor(visit, flow);
  const organization = await findOrganization(visit.work, { id: attempt.orgId }, false);
  if (!organization || connectionId(organization) !== params.connection) throw expired();
  if (connectionKey(organization) !== attempt.key) throw expired();
  const receive = async (): Promise<Assertion> =>
    (await protocolOf(organization)).receive(
      platform,
      organization,
      new URLSearchParams(ctx.querystring),
      attempt.kept,
    );
  if (attempt.test) {
    await finishTest(visit, organization, attempt.test, receive);
    return seeOther(ctx, site.url + flow.next);
  }
  const invitation = flow.invitation ? await openInvitation(visit.work, flow.invitation, false) : undefined;
  const invited = await invitedAddress(visit, flow);

  const user = await reportingFailure(visit, flow, organization, async () => {
    const assertion = await receive();
    return changeAs(withoutSignIn(visit), null, async (outer) => {
      const work = await inOrganization(outer, organization.id, true);
      if (!isUsable(work.organization) || connectionKey(work.organization) !== attempt.key) throw expired();
      return keepingConflicts(
        admit(work, assertion, {
          maySignUp: (email) => signUpIsOpen(visit) || email === invited,
          invited: invited !== undefined && invitation?.invitation.org_id === organization.id,
        }),
      );
    });
  });
  if (user instanceof AddressHeld) {
    const link = { href: flowUrl(visit, '/sign-in', flow), label: 'signIn.back' };
    throw new PageNotice('sso.conflict', { status: 409, values: { organization: displayName(organization) }, link });
  }
  await signInWith(visit, flow, user, connectionKey(organization));
}

export const ssoPages: Page[] = [{ method: 'GET', path: '/sso/{connection}/callback', handle: comeBack }];
