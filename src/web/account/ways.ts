import { factorsOf, removeFactor, renewRecoveryCodes } from '../../model/factors/factors.ts';
import type { IssuerWork } from '../../model/issuers/model.ts';
import { hasWayIn } from '../../model/lifecycle/ways-in.ts';
import { getSocialProvider } from '../../model/social/model.ts';
import { updateUser } from '../../model/users/changes.ts';
import { getUser, type User } from '../../model/users/model.ts';
import { hashPassword } from '../../model/users/passwords.ts';
import { unlink } from '../../model/vendors/accounts.ts';
import { changeAs, type Page, senderOf, type Visit, withoutSignIn } from '../pages/page.ts';
import { render, seeOther } from '../pages/render.ts';
import { establishSession, progressOf } from '../sign-in/complete.ts';
import { ACCOUNT_FLOW } from '../sign-in/flow.ts';
import { LOCKED, requireMethod, weakPassword } from '../sign-in/forms.ts';
import { announce, mailLink } from '../sign-in/links.ts';
import { guessPassword } from '../sign-in/lockout.ts';
import { changeFactors, requireRecentSignIn, type SignedIn } from '../sign-in/recent.ts';
import { setOutFor } from '../social/depart.ts';
import { showAccount } from './overview.ts';
import { accountPage, backToAccount, refusal, requireOwnSignIn } from './page.ts';

async function changePassword(visit: Visit, signedIn: SignedIn): Promise<void> {
  const { user, session } = signedIn;
  requireMethod(visit, 'password');
  const outcome = await guessPassword(visit, user.email, user, visit.field('current_password'));
  const wrong = outcome === 'locked' ? LOCKED : { key: 'problem.currentPassword', field: 'current_password' };
  const problem = outcome === 'right' ? await weakPassword(visit, user.email) : wrong;
  if (problem) return showAccount(visit, signedIn, problem);
  const password_hash = await hashPassword(visit.field('password'), senderOf(visit));
  const changed = await changeAs(visit, user.id, async (work) => {
    const saved = await updateUser(work, await getUser(work, session, true), { password_hash });
    await announce(visit, work, saved, 'password_changed');
    return saved;
  });
  // Every sign-in has ended. This browser gets a new one, as good as the one it had.
  await establishSession(withoutSignIn(visit), { ...progressOf(changed, session), builtOn: undefined });
  backToAccount(visit, 'password');
}

function removeUnlessLast(visit: Visit, remove: (work: IssuerWork, user: User) => Promise<void>): Promise<void> {
  return changeFactors(visit, ACCOUNT_FLOW, async (work, { user }) => {
    const hadOne = await hasWayIn(work, user);
    await remove(work, user);
    if (hadOne && !(await hasWayIn(work, user))) throw refusal(visit, 'account.lastWay', 409);
  });
}

export const wayPages: Page[] = [
  accountPage('POST', '/password', changePassword),

  // A first password is set through the mailbox, so that a provider's sign-in alone cannot give the account one.
  accountPage('POST', '/first-password', async (visit, { user }) => {
    requireMethod(visit, 'password');
    await changeAs(visit, user.id, (work) =>
      mailLink(visit, work, '/reset-password', user, { ...ACCOUNT_FLOW, stepUp: true }),
    );
    backToAccount(visit, 'mail');
  }),
  accountPage('POST', '/factors/remove', async (visit) => {
    await removeUnlessLast(visit, (work, user) => removeFactor(work, user, visit.field('id')));
    backToAccount(visit, 'factor');
  }),
  accountPage('POST', '/recovery-codes', async (visit) => {
    const codes = await changeFactors(visit, ACCOUNT_FLOW, async (work, { user }) =>
      (await factorsOf(work, user.id).first()) ? renewRecoveryCodes(work, user) : undefined,
    );
    if (!codes) return backToAccount(visit);
    render(visit, 'web/sign-in/recovery-codes', { codes, next: `${visit.site.url}/account` });
  }),
  accountPage('POST', '/providers/link', async (visit, signedIn) => {
    requireMethod(visit, 'social');
    await requireOwnSignIn(visit, signedIn);
    await requireRecentSignIn(visit, ACCOUNT_FLOW);
    const provider = await getSocialProvider(visit.work, { provider_id: visit.field('id') });
    if (!provider.enabled) throw refusal(visit, 'error.method', 403);
    seeOther(visit.ctx, await setOutFor(visit, ACCOUNT_FLOW, provider, 'link'));
  }),
  accountPage('POST', '/providers/unlink', async (visit, signedIn) => {
    await requireOwnSignIn(visit, signedIn);
    await removeUnlessLast(visit, (work, user) => unlink(work, visit.field('id'), user));
    backToAccount(visit, 'unlinked');
  }),
];
