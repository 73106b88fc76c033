import { recordEvent } from '../../journal/record.ts';
import { connectionId, connectionKey, isConfigured } from '../../model/connections/connection.ts';
import { binds, connectionFor } from '../../model/organizations/domain-holders.ts';
import { displayName, type Organization } from '../../model/organizations/model.ts';
import { noteSignInFailure } from '../../model/sso/failures.ts';
import { type Protocol, SsoFailure } from '../../model/sso/protocol.ts';
import { getUser } from '../../model/users/model.ts';
import { newSecret } from '../../platform/secrets.ts';
import { changeAs, PageNotice, senderOf, type Visit } from '../pages/page.ts';
import { seeOther } from '../pages/render.ts';
import { type Flow, flowUrl } from './flow.ts';
import { saveAttempt } from './sso-attempts.ts';

// Loaded on first use, since most installations start without needing either.
const PROTOCOLS = {
  oidc: () => import('../../model/openid/protocol.ts'),
  saml: () => import('../../model/saml/protocol.ts'),
};

export async function protocolOf({ sso }: Organization): Promise<Protocol> {
  return (await PROTOCOLS[sso.type]()).protocol;
}

export async function sendToProvider(visit: Visit, flow: Flow, organization: Organization): Promise<void> {
  // Some ways here are a GET, and each makes Muster call the provider.
  if (visit.ctx.method !== 'POST') await visit.platform.limits.spend('form', senderOf(visit));
  seeOther(visit.ctx, await reportingFailure(visit, flow, organization, () => setOut(visit, flow, organization)));
}

/** Remembers the attempt, and returns the provider's address, or that of our page which posts to it. */
export async function setOut(visit: Visit, flow: Flow, organization: Organization, test?: string): Promise<string> {
  if (!isConfigured(organization)) throw new SsoFailure('unconfigured', 'The connection has no provider yet.');
  const state = newSecret();
  const departure = { state, email: flow.email, fresh: flow.fresh ?? false };
  const { url, form, kept } = await (await protocolOf(organization)).depart(visit.platform, organization, departure);
  const post = form && { url, form };
  await saveAttempt(visit, 'sso', state, {
    orgId: organization.id,
    key: connectionKey(organization),
    flow,
    kept,
    post,
    test,
  });
  return post ? `${visit.site.url}/sso/${connectionId(organization)}/request?state=${state}` : url;
}

/**
 * Sends someone to their provider if they must begin there, and says whether it did.
 * Those who already have may use another method to step up.
 */
export async function divertIfBound(visit: Visit, flow: Flow, email: string): Promise<boolean> {
  const { session, work } = visit;
  const home = await connectionFor(work, email);
  if (!home || !binds(home)) return false;
  const begun = flow.stepUp && session?.methods.includes(connectionKey(home));
  if (begun && session && (await getUser(work, session, false)).email === email) return false;
  await sendToProvider(visit, { ...flow, email }, home);
  return true;
}

/** Turns a provider's failure into an event for the organization and a page for the user. `step` may say who it is about. */
export async function reportingFailure<T>(
  visit: Visit,
  flow: Flow,
  organization: Organization,
  step: (about: { email?: string }) => Promise<T>,
): Promise<T> {
  const about: { email?: string } = {};
  try {
    return await step(about);
  } catch (error) {
    if (!(error instanceof SsoFailure)) throw error;
    const { reason, message: detail } = error;
    const data = { connection_id: connectionId(organization), reason, detail };
    await changeAs(visit, null, async (work) => {
      await recordEvent(work, 'organization.sso.failed', data, organization.id);
      await noteSignInFailure(work, organization, about.email, detail);
    });
    throw new PageNotice(`sso.${reason}`, {
      status: reason === 'full' ? 409 : ['unreachable', 'unconfigured', 'invalid'].includes(reason) ? 400 : 403,
      values: { organization: displayName(organization) },
      detail,
      link: { href: flowUrl(visit, '/sign-in', flow), label: 'signIn.back' },
    });
  }
}
