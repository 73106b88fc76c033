import { type Answer, answerOffer } from '../../model/joining/changes.ts';
import { offersFor } from '../../model/joining/offers.ts';
import type { Link } from '../../model/links/links.ts';
import { displayName, findOrganization } from '../../model/organizations/model.ts';
import { getUser, isFreshlyProved } from '../../model/users/model.ts';
import { changeAs, type Page, PageNotice, type Visit } from '../pages/page.ts';
import { seeOther } from '../pages/render.ts';
import { joinIfAutomatic } from '../sign-in/by-domain.ts';
import { type Flow, onwardUrl, openFlow } from '../sign-in/flow.ts';
import { proveOwnMailbox } from '../sign-in/links.ts';
import { askForProof, type Proof } from '../sign-in/proof.ts';
import { requireSignIn } from '../sign-in/recent.ts';
import { expired } from '../sign-in/sso-attempts.ts';

/** From the picker or the account page. With no `org`, it only proves the address. */
async function answer(visit: Visit): Promise<void> {
  const flow = await openFlow(visit);
  const { user } = await requireSignIn(visit, flow);
  // The answer counts only for the user whom the page named.
  if (user.id !== visit.field('user')) return seeOther(visit.ctx, visit.site.url + flow.next);
  const org = visit.field('org');
  const offer = org
    ? { org, answer: visit.field('answer') === 'decline' ? ('decline' as const) : ('join' as const) }
    : undefined;
  const isOnOffer = !offer || (await offersFor(visit.work, user)).some(({ id }) => id === org);
  if (isOnOffer && !isFreshlyProved(user))
    return askForProof(visit, { email: user.email, userId: user.id, flow, reason: { kind: 'own address', offer } });
  await carryOut(visit, flow, user.id, offer);
}

export async function answerWithProof(visit: Visit, link: Link, { flow, reason }: Proof<'own address'>): Promise<void> {
  if (!link.user_id || visit.session?.user_id !== link.user_id) throw expired();
  const user = await changeAs(visit, link.user_id, (work) => proveOwnMailbox(work, link));
  if (!reason.offer && !flow.picks) await joinIfAutomatic(visit, user);
  await carryOut(visit, flow, user.id, reason.offer);
}

async function carryOut(
  visit: Visit,
  flow: Flow,
  user_id: string,
  offer?: { org: string; answer: Answer },
): Promise<void> {
  const link = { href: visit.site.url + flow.next, label: 'goBack' };
  if (!offer) return seeOther(visit.ctx, link.href);
  const outcome = await changeAs(visit, user_id, async (work) => {
    const user = await getUser(work, { user_id }, true);
    const organization = await findOrganization(work, { id: offer.org }, true);
    const outcome = organization ? await answerOffer({ ...work, organization }, user, offer.answer) : 'gone';
    // It names no organization, since any id can be sent.
    if (!organization || outcome === 'gone') throw new PageNotice('join.gone', { status: 409, link });
    if (outcome === 'full')
      throw new PageNotice('sso.full', { status: 409, values: { organization: displayName(organization) }, link });
    return outcome;
  });
  seeOther(
    visit.ctx,
    outcome === 'joined' ? onwardUrl(visit, flow, 'joined', offer.org) : onwardUrl(visit, flow, 'done', outcome),
  );
}

export const joinPage: Page = { method: 'POST', path: '/join', handle: answer };
