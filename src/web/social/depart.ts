import { hostOf, type SocialProvider } from '../../model/social/model.ts';
import { SsoFailure } from '../../model/sso/protocol.ts';
import { newSecret } from '../../platform/secrets.ts';
import type { Link } from '../pages/onward.ts';
import { PageNotice, type Visit } from '../pages/page.ts';
import { type Flow, flowUrl } from '../sign-in/flow.ts';
import { type Attempt, saveAttempt } from '../sign-in/sso-attempts.ts';

type Errand = Attempt<'social'>['errand'];

// Loaded on first use, as the protocols of single sign-on are.
export const vendors = () => import('../../model/vendors/vendors.ts');

export function wayBack(visit: Visit, flow: Flow, errand: Errand): Link {
  return errand === 'sign in'
    ? { href: flowUrl(visit, '/sign-in', flow), label: 'signIn.back' }
    : { href: visit.site.url + flow.next, label: 'goBack' };
}

/** Turns a provider's failure into a page with its cause. */
export function explaining<T>(provider: SocialProvider, link: Link, step: Promise<T>): Promise<T> {
  return step.catch((error) => {
    if (!(error instanceof SsoFailure)) throw error;
    const reason = error.reason === 'unreachable' || error.reason === 'refused' ? error.reason : 'invalid';
    const status = reason === 'refused' ? 403 : 400;
    throw new PageNotice(`social.${reason}`, {
      status,
      values: { provider: provider.name },
      detail: error.message,
      link,
    });
  });
}

/** Remembers the attempt, and returns the provider's address. */
export async function setOutFor(visit: Visit, flow: Flow, provider: SocialProvider, errand: Errand): Promise<string> {
  const state = newSecret();
  const departure = { state, email: errand === 'sign in' ? flow.email : undefined, fresh: flow.fresh ?? false };
  const departing = (await vendors()).departTo(visit.platform, provider, departure);
  const { url, kept } = await explaining(provider, wayBack(visit, flow, errand), departing);
  const about = { providerId: provider.id, host: hostOf(provider), errand, sessionId: visit.session?.id };
  await saveAttempt(visit, 'social', state, { ...about, flow, kept });
  return url;
}
