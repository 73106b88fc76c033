import type { Step } from '../../model/assurance/assurance.ts';
import { isUsable, verifiedDomains } from '../../model/connections/connection.ts';
import { factorsOf } from '../../model/factors/factors.ts';
import { setCookie } from '../../model/sites/cookies.ts';
import { getUser } from '../../model/users/model.ts';
import { domainOf, normalizeEmail } from '../../platform/addresses.ts';
import { MINUTE } from '../../platform/clock.ts';
import type { Visit } from '../pages/page.ts';
import { seeOther } from '../pages/render.ts';
import { type Flow, flowUrl } from './flow.ts';
import { takesOnlyPasskeys } from './forms.ts';
import { divertIfBound, sendToProvider } from './sso.ts';

const TRIED_COOKIE = 'muster_sso_tried';

/** Sends someone who is not signed in to the provider of the organization that they are headed for, or to the form. */
export async function startSignIn(visit: Visit, flow: Flow): Promise<void> {
  const { ctx, site, organization, session } = visit;
  const hinted = normalizeEmail(flow.email ?? '');
  if (organization && isUsable(organization)) {
    // A guest has no account at the provider. Their address tells of one, and so does coming straight back.
    const address = hinted ?? (session && (await getUser(visit.work, session, false)).email);
    const isGuest = address
      ? !verifiedDomains(organization.sso).includes(domainOf(address))
      : ctx.cookies.get(TRIED_COOKIE) === organization.id;
    if (!isGuest) {
      setCookie(ctx, site, TRIED_COOKIE, organization.id, 2 * MINUTE);
      return sendToProvider(visit, flow, organization);
    }
  }
  if (!(hinted && (await divertIfBound(visit, flow, hinted)))) seeOther(ctx, flowUrl(visit, '/sign-in', flow));
}

/** Takes a signed-in user through the step that their sign-in is missing. */
export async function runStep(visit: Visit, stepping: Flow, step: Step): Promise<void> {
  const { ctx, work, session, organization } = visit;
  if (!session) return startSignIn(visit, stepping);
  const user = await getUser(work, session, false);
  const flow = { ...stepping, email: user.email, stepUp: true };
  const factors = await factorsOf(work, user.id);
  if (step === 'sso_required' && organization) return sendToProvider(visit, flow, organization);
  if (step === 'mfa_required')
    return seeOther(ctx, flowUrl(visit, factors.length > 0 ? '/second-factor' : '/enrol', flow));
  const lacksPasskey = takesOnlyPasskeys(visit) && !factors.some(({ type }) => type === 'passkey');
  seeOther(ctx, flowUrl(visit, lacksPasskey ? '/enrol' : '/sign-in', flow));
}
