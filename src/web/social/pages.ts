import { getSocialProvider, hostOf, type SocialProvider, socialLinksOf } from '../../model/social/model.ts';
import { link, linkedUser } from '../../model/vendors/accounts.ts';
import type { Identity } from '../../model/vendors/vendor.ts';
import { type Page, PageNotice, senderOf, type Visit } from '../pages/page.ts';
import { MUSTER, render, seeOther } from '../pages/render.ts';
import { adoptFlow, onwardUrl, openFlow } from '../sign-in/flow.ts';
import { requireMethod } from '../sign-in/forms.ts';
import { holdProvider } from '../sign-in/linking.ts';
import { announce } from '../sign-in/links.ts';
import { changeFactors, restsOnProvider } from '../sign-in/recent.ts';
import { type Attempt, expired, readAttempt, spendAttempt } from '../sign-in/sso-attempts.ts';
import { arrive } from './arrive.ts';
import { explaining, setOutFor, vendors, wayBack } from './depart.ts';

async function begin(visit: Visit): Promise<void> {
  const flow = await openFlow(visit);
  requireMethod(visit, 'social');
  const provider = await getSocialProvider(visit.work, visit.params);
  if (!provider.enabled) throw new PageNotice('error.method', { status: 403 });
  seeOther(visit.ctx, await setOutFor(visit, flow, provider, 'sign in'));
}

async function comeBack(visit: Visit): Promise<void> {
  const state = visit.field('state');
  const attempt = await readAttempt(visit, 'social', state);
  await spendAttempt(visit, state, attempt);
  const { flow, errand, kept } = attempt;
  await adoptFlow(visit, flow);
  if (errand !== 'sign in') visit.signInUrl = undefined;
  if (errand === 'test') Object.assign(visit, { locales: 'en', brand: MUSTER });

  const provider = await getSocialProvider(visit.work, visit.params);
  if (provider.id !== attempt.providerId || hostOf(provider) !== attempt.host) throw expired();
  if (errand !== 'sign in' && (!visit.session || visit.session.id !== attempt.sessionId)) throw expired();
  const arrival = { query: new URLSearchParams(visit.ctx.querystring), kept, sender: senderOf(visit) };
  const back = wayBack(visit, flow, errand);
  const identity = await explaining(provider, back, (await vendors()).receiveFrom(visit.platform, provider, arrival));
  if (errand === 'test') return render(visit, 'web/social/test', { provider, identity, back: back.href });
  await (errand === 'link'
    ? linkToSignedIn(visit, attempt, provider, identity)
    : arrive(visit, flow, provider, identity));
}

/** From the account page, where the address at the provider does not matter. */
async function linkToSignedIn(
  visit: Visit,
  attempt: Attempt<'social'>,
  provider: SocialProvider,
  identity: Identity,
): Promise<void> {
  const { flow } = attempt;
  await changeFactors(visit, flow, async (work, signedIn) => {
    const { user } = signedIn;
    // The same sign-in can have been made again, another way, since it set out.
    if (await restsOnProvider(work, signedIn)) throw expired();
    await holdProvider(work, attempt);
    const holder = await linkedUser(work, provider.id, identity);
    if (holder?.id === user.id) return;
    if (holder || (await socialLinksOf(work).where({ provider_id: provider.id, user_id: user.id }).first()))
      throw new PageNotice('social.taken', {
        status: 409,
        values: { provider: provider.name },
        link: wayBack(visit, flow, 'link'),
      });
    await link(work, provider.id, user, identity);
    await announce(visit, work, user, 'provider_linked', { provider: provider.name });
  });
  seeOther(visit.ctx, onwardUrl(visit, flow, 'done', 'linked'));
}

export const socialPages: Page[] = [
  { method: 'POST', path: '/social/{provider_id}', handle: begin },
  { method: 'GET', path: '/social/{provider_id}/callback', handle: comeBack },
];
