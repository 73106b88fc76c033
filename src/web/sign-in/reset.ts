import { found } from '../../http/errors.ts';
import { updateUser } from '../../model/users/changes.ts';
import { findUserByEmail } from '../../model/users/model.ts';
import { hashPassword } from '../../model/users/passwords.ts';
import { noteProvidersWord } from '../../model/users/providers-word.ts';
import { normalizeEmail } from '../../platform/addresses.ts';
import { changeAs, type Page, senderOf, type Visit, withoutSignIn } from '../pages/page.ts';
import { renderNotice } from '../pages/render.ts';
import { signInWith } from './complete.ts';
import { openFlow } from './flow.ts';
import { type FormProblem, requireMethod, showForm, weakPassword } from './forms.ts';
import { announce, mailLink, openLink, redeemLink } from './links.ts';
import { divertIfBound } from './sso.ts';

const PATH = '/reset-password';

/** The page says the same whether or not a mail was sent. */
async function ask(visit: Visit): Promise<void> {
  const flow = await openFlow(visit);
  const email = normalizeEmail(visit.field('email'));
  if (!email) return showForm(visit, flow, 'web/sign-in/forgot', { key: 'problem.email', field: 'email' });
  if (await divertIfBound(visit, flow, email)) return;
  requireMethod(visit, 'password');
  await changeAs(visit, null, async (work) => {
    const user = await findUserByEmail(work, email);
    if (user?.status === 'active') await mailLink(visit, work, PATH, user, flow);
  });
  renderNotice(visit, 'link.sent', { values: { email } });
}

async function show(visit: Visit, problem?: FormProblem): Promise<void> {
  const link = await openLink(visit, PATH);
  showForm(visit, await openFlow(visit, link.flow ?? ''), 'web/sign-in/reset', problem, {
    email: link.email,
    token: visit.field('token'),
  });
}

async function setPassword(visit: Visit): Promise<void> {
  const link = await openLink(visit, PATH);
  const flow = await openFlow(visit, link.flow ?? '');
  // Someone who must begin at their provider does so, and comes back to this link.
  const back = { ...flow, stepUp: true, next: `${PATH}?token=${encodeURIComponent(visit.field('token'))}` };
  if (await divertIfBound(visit, back, link.email)) return;
  requireMethod(visit, 'password');
  const weakness = await weakPassword(visit, link.email);
  if (weakness) return show(visit, weakness);
  const password_hash = await hashPassword(visit.field('password'), senderOf(visit));
  const user = await changeAs(withoutSignIn(visit), link.user_id, async (work) => {
    const saved = await updateUser(work, found(await redeemLink(work, link), 'user'), { password_hash });
    // A directory that chose the mailbox may be the one who read this link.
    if (saved.on_providers_word.includes('address')) await noteProvidersWord(work, saved, 'password');
    await announce(visit, work, saved, 'password_changed');
    return saved;
  });
  await signInWith(visit, flow, user, 'password');
}

export const resetPages: Page[] = [
  {
    method: 'GET',
    path: '/forgot-password',
    handle: async (visit) => showForm(visit, await openFlow(visit), 'web/sign-in/forgot'),
  },
  { method: 'POST', path: '/forgot-password', handle: ask },
  { method: 'GET', path: PATH, handle: show },
  { method: 'POST', path: PATH, handle: setPassword },
];
