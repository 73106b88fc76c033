import { recordEvent } from '../../journal/record.ts';
import { connectionId, connectionKey, isConfigured } from '../../model/connections/connection.ts';
import { binds, connectionFor } from '../../model/organizations/domain-holders.ts';
import { displayName, type Organization } from '../../model/organizations/model.ts';
import { setCookie } from '../../model/sites/cookies.ts';
import { type Protocol, SsoFailure } from '../../model/sso/protocol.ts';
import { getUser } from '../../model/users/model.ts';
import { MINUTE, now } from '../../platform/clock.ts';
import { hashSecret, newSecret } from '../../platform/secrets.ts';
import { changeAs, PageNotice, senderOf, type Visit } from '../pages/page.ts';
import { seeOther } from '../pages/render.ts';
import { type Flow, flowUrl } from './flow.ts';

/** Names the browser that set out, so that nobody can be signed in by being sent another's answer. */
export const SSO_COOKIE = 'muster_sso';
const ATTEMPT_LIFETIME = 15 * MINUTE;

/** What is remembered while the browser is at the provider. */
export interface Attempt {
  orgId: string;
  key: string;
  siteUrl: string;
  browser: string;
  flow: Flow;
  kept: Record<string, string>;
  /** Makes it a test sign-in, of the settings with this fingerprint. */
  test?: string;
}

export const attemptPurpose = (state: string): string => `sso attempt ${hashSecret(state).toString('hex')}`;

// Loaded on first use, since most installations start without needing either.
const PROTOCOLS = { oidc: () => import('../../model/sso/oidc.ts'), saml: () => import('../../model/saml/protocol.ts') };

export async function protocolOf({ sso }: Organization): Promise<Protocol> {
  return (await PROTOCOLS[sso.type]()).protocol;
}

export async function sendToProvider(visit: Visit, flow: Flow, organization: Organization): Promise<void> {
  // Some ways here are a GET, and each makes Muster call the provider.
  if (visit.ctx.method !== 'POST') await visit.platform.limits.spend('form', senderOf(visit));
  seeOther(visit.ctx, await reportingFailure(visit, flow, organization, () => setOut(visit, flow, organization)));
}

/** Remembers the attempt, and returns the provider's address. */
export async function setOut(visit: Visit, flow: Flow, organization: Organization, test?: string): Promise<string> {
  const { ctx, site, platform } = visit;
  if (!isConfigured(organization)) throw new SsoFailure('unconfigured', 'The connection has no provider yet.');
  const state = newSecret();
  const departure = { state, email: flow.email, fresh: flow.fresh ?? false };
  const { url, kept } = await (await protocolOf(organization)).depart(platform, organization, departure);
  const browser = ctx.cookies.get(SSO_COOKIE) ?? newSecret();
  const attempt: Attempt = {
    orgId: organization.id,
    key: connectionKey(organization),
    siteUrl: site.url,
    browser,
    flow,
    kept,
    test,
  };
  await platform.db('sso_attempts').insert({
    state_hash: hashSecret(state),
    issuer_id: site.issuer.id,
    attempt: platform.vault.seal(attemptPurpose(state), JSON.stringify(attempt)),
    expires_at: now() + ATTEMPT_LIFETIME,
  });
  setCookie(ctx, site, SSO_COOKIE, browser, ATTEMPT_LIFETIME);
  return url;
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

/** Turns a provider's failure into an event for the organization and a page for the user. */
export async function reportingFailure<T>(
  visit: Visit,
  flow: Flow,
  organization: Organization,
  step: () => Promise<T>,
): Promise<T> {
  try {
    return await step();
  } catch (error) {
    if (!(error instanceof SsoFailure)) throw error;
    const { reason, message: detail } = error;
    const data = { connection_id: connectionId(organization), reason, detail };
    await changeAs(visit, null, (work) => recordEvent(work, 'organization.sso.failed', data, organization.id));
    throw new PageNotice(`sso.${reason}`, {
      status: reason === 'full' ? 409 : ['unreachable', 'unconfigured', 'invalid'].includes(reason) ? 400 : 403,
      values: { organization: displayName(organization) },
      detail,
      link: { href: flowUrl(visit, '/sign-in', flow), label: 'signIn.back' },
    });
  }
}
