import { settingsOf } from '../../model/issuers/model.ts';
import type { Link } from '../../model/links/links.ts';
import { findMember } from '../../model/memberships/model.ts';
import { createUser, provedNow } from '../../model/users/changes.ts';
import { findUserByEmail } from '../../model/users/model.ts';
import { changeAs, type Page, PageNotice, type Visit, withoutSignIn } from '../pages/page.ts';
import { render, renderNotice, seeOther } from '../pages/render.ts';
import { signInWith } from './complete.ts';
import { type Flow, openFlow } from './flow.ts';
import { invitedAddress, requireMethod, signUpIsOpen } from './forms.ts';
import { mailLink, openLink, redeemLink } from './links.ts';
import { codePageUrl } from './proof.ts';
import { divertIfBound } from './sso.ts';

const PATH = '/magic-link';

/** The page says the same whether or not a mail was sent. */
export async function sendMagicLink(visit: Visit, flow: Flow, email: string, signingUp = false): Promise<void> {
  requireMethod(visit, 'magic_link');
  const { organization } = visit.site;
  await changeAs(visit, null, async (work) => {
    const user = await findUserByEmail(work, email);
    // A link to a custom domain passes through its holder, who must not get into accounts that are none of theirs.
    const inReach = !organization || (user && (await findMember({ ...work, organization }, user.id)));
    if (inReach && (user ? user.status === 'active' : signingUp))
      await mailLink(visit, work, PATH, { id: user?.id ?? null, email }, flow);
  });
  if (!settingsOf(visit.site.issuer).mailed_codes) return renderNotice(visit, 'link.sent', { values: { email } });
  seeOther(visit.ctx, codePageUrl(visit, { email, userId: null, flow, reason: { kind: 'magic link', signingUp } }));
}

async function show(visit: Visit): Promise<void> {
  const link = await openLink(visit, PATH);
  await openFlow(visit, link.flow ?? '');
  render(visit, 'web/sign-in/confirm-link', {
    key: 'magic',
    path: PATH,
    email: link.email,
    token: visit.field('token'),
  });
}

export async function useMagicLink(visit: Visit, link: Link): Promise<void> {
  const flow = await openFlow(visit, link.flow ?? '');
  const { email } = link;
  requireMethod(visit, 'magic_link');
  if (await divertIfBound(visit, flow, email)) return;
  const maySignUp = signUpIsOpen(visit) || (await invitedAddress(visit, flow)) === email;
  const user = await changeAs(withoutSignIn(visit), link.user_id, async (work) => {
    const existing = await redeemLink(work, link);
    if (!existing && !maySignUp) throw new PageNotice('error.inviteOnly', { status: 403 });
    return existing ?? createUser(work, { email, ...provedNow() });
  });
  await signInWith(visit, flow, user, 'magic_link');
}

export const magicLinkPages: Page[] = [
  { method: 'GET', path: PATH, handle: show },
  { method: 'POST', path: PATH, handle: async (visit) => useMagicLink(visit, await openLink(visit, PATH)) },
];
