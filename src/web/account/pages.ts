import { missingStep } from '../../model/assurance/assurance.ts';
import { factorsOf, removeFactor, renewRecoveryCodes } from '../../model/factors/factors.ts';
import { findMember } from '../../model/memberships/model.ts';
import { endSession } from '../../model/sessions/changes.ts';
import { sessionsOf } from '../../model/sessions/model.ts';
import { updateUser } from '../../model/users/changes.ts';
import { getUser } from '../../model/users/model.ts';
import { hashPassword } from '../../model/users/passwords.ts';
import { changeAs, type Page, senderOf, type Visit, withoutSignIn } from '../pages/page.ts';
import { render, seeOther } from '../pages/render.ts';
import { establishSession, progressOf } from '../sign-in/complete.ts';
import { ACCOUNT_FLOW, dressFor } from '../sign-in/flow.ts';
import { LOCKED, requireMethod, weakPassword } from '../sign-in/forms.ts';
import { mailLink } from '../sign-in/links.ts';
import { guessPassword } from '../sign-in/lockout.ts';
import { changeFactors, requireSignIn, type SignedIn } from '../sign-in/recent.ts';
import { runStep } from '../sign-in/steps.ts';
import { showAccount } from './overview.ts';

function accountPage(
  method: Page['method'],
  path: string,
  handle: (visit: Visit, signedIn: SignedIn) => Promise<void>,
): Page {
  return {
    method,
    path: `/account${path}`,
    handle: async (visit) => handle(visit, await requireSignIn(visit, ACCOUNT_FLOW)),
  };
}

function backToAccount({ ctx, site }: Visit, done?: string): void {
  seeOther(ctx, `${site.url}/account${done ? `?done=${done}` : ''}`);
}

async function changePassword(visit: Visit, signedIn: SignedIn): Promise<void> {
  const { user, session } = signedIn;
  requireMethod(visit, 'password');
  const outcome = await guessPassword(visit, user.email, user, visit.field('current_password'));
  const wrong = outcome === 'locked' ? LOCKED : { key: 'problem.currentPassword', field: 'current_password' };
  const problem = outcome === 'right' ? await weakPassword(visit, user.email) : wrong;
  if (problem) return showAccount(visit, signedIn, problem);
  const password_hash = await hashPassword(visit.field('password'), senderOf(visit));
  const changed = await changeAs(visit, user.id, async (work) =>
    updateUser(work, await getUser(work, session, true), { password_hash }),
  );
  // Every sign-in has ended. This browser gets a new one, as good as the one it had.
  await establishSession(withoutSignIn(visit), { ...progressOf(changed, session), builtOn: undefined });
  backToAccount(visit, 'password');
}

export const accountPages: Page[] = [
  accountPage('GET', '', showAccount),
  accountPage('POST', '/password', changePassword),

  // A first password is set through the mailbox, so that a provider's sign-in alone cannot give the account one.
  accountPage('POST', '/first-password', async (visit, { user }) => {
    requireMethod(visit, 'password');
    await changeAs(visit, user.id, (work) =>
      mailLink(visit, work, '/reset-password', user, { ...ACCOUNT_FLOW, stepUp: true }),
    );
    backToAccount(visit, 'mail');
  }),
  accountPage('POST', '/verification', async (visit, { user }) => {
    if (!user.email_verified) await changeAs(visit, user.id, (work) => mailLink(visit, work, '/verify-email', user));
    backToAccount(visit, 'mail');
  }),
  accountPage('POST', '/factors/remove', async (visit) => {
    await changeFactors(visit, ACCOUNT_FLOW, (work, { user }) => removeFactor(work, user, visit.field('id')));
    backToAccount(visit, 'factor');
  }),
  accountPage('POST', '/recovery-codes', async (visit) => {
    const codes = await changeFactors(visit, ACCOUNT_FLOW, async (work, { user }) =>
      (await factorsOf(work, user.id).first()) ? renewRecoveryCodes(work, user) : undefined,
    );
    if (!codes) return backToAccount(visit);
    render(visit, 'web/sign-in/recovery-codes', { codes, next: `${visit.site.url}/account` });
  }),
  accountPage('POST', '/sessions/end', async (visit, { user }) => {
    await changeAs(visit, user.id, async (work) => {
      const ended = await sessionsOf(work, user.id)
        .where({ id: visit.field('id') })
        .first();
      if (ended) await endSession(work, ended, 'revoked');
    });
    backToAccount(visit, 'session');
  }),
  accountPage('GET', '/step-up', async (visit, { user, session }) => {
    const flow = { ...ACCOUNT_FLOW, org: visit.field('org') };
    await dressFor(visit, flow);
    const { organization, work } = visit;
    const member = organization && (await findMember({ ...work, organization }, user.id));
    const step = member && missingStep(organization.assurance, { email: user.email, methods: session.methods });
    await (step ? runStep(visit, flow, step) : backToAccount(visit));
  }),
];
