import { isUsable } from '../../model/connections/connection.ts';
import { connectionFor } from '../../model/organizations/domain-holders.ts';
import { findUserByEmail, type User, usersOf } from '../../model/users/model.ts';
import { hashPassword, needsRehash } from '../../model/users/passwords.ts';
import { normalizeEmail } from '../../platform/addresses.ts';
import { type Page, senderOf, type Visit } from '../pages/page.ts';
import { signInWith } from './complete.ts';
import { type Flow, flowUrl, openFlow } from './flow.ts';
import { type FormProblem, LOCKED, offeredMethods, requireMethod, showEntrance, takesOnlyPasskeys } from './forms.ts';
import { guessPassword } from './lockout.ts';
import { sendMagicLink } from './magic-link.ts';
import { divertIfBound, sendToProvider } from './sso.ts';

export async function showSignIn(visit: Visit, flow: Flow, problem?: FormProblem): Promise<void> {
  const needsFirstPasskey = visit.organization && !flow.stepUp && takesOnlyPasskeys(visit);
  await showEntrance(visit, flow, 'sign-in', problem, {
    stepUp: flow.stepUp,
    otherWay: needsFirstPasskey && flowUrl(visit, '/sign-in', { ...flow, beforePasskey: true }),
  });
}

/** The form's buttons all come here: where an address must go is decided before how it asked to sign in. */
async function signIn(visit: Visit): Promise<void> {
  const flow = await openFlow(visit);
  const { organization } = visit;
  const intent = visit.field('intent');
  const email = normalizeEmail(visit.field('email'));
  if (intent === 'sso' && organization && isUsable(organization))
    return sendToProvider(visit, { ...flow, email }, organization);
  if (!email) return showSignIn(visit, flow, { key: 'problem.email', field: 'email' });
  if (await divertIfBound(visit, flow, email)) return;
  if (intent === 'magic_link') return sendMagicLink(visit, flow, email);

  const home = flow.stepUp && intent !== 'sso' ? undefined : await connectionFor(visit.work, email);
  const password = visit.field('password');
  const outcome =
    intent === 'sso' || (!password && (home || !offeredMethods(visit).includes('password')))
      ? 'none'
      : await tryPassword(visit, flow, email, password);
  if (outcome === 'right') return;
  // Someone whose company has a provider is better served there than by being told that their password is wrong.
  if (home) return sendToProvider(visit, { ...flow, email }, home);
  if (outcome === 'none' && intent !== 'sso' && offeredMethods(visit).includes('magic_link'))
    return sendMagicLink(visit, flow, email);
  const problems = {
    none: { key: 'problem.noSso', field: 'email' },
    wrong: { key: 'problem.wrong', field: 'password' },
    locked: LOCKED,
  };
  await showSignIn(visit, flow, problems[outcome]);
}

async function tryPassword(
  visit: Visit,
  flow: Flow,
  email: string,
  password: string,
): Promise<'right' | 'wrong' | 'locked'> {
  requireMethod(visit, 'password');
  const user = await findUserByEmail(visit.work, email);
  const outcome = await guessPassword(visit, email, user, password);
  if (outcome === 'right' && user) {
    await signInWith(visit, flow, user, 'password');
    await upgradeHash(visit, user, password);
  }
  return outcome;
}

// Not a change to the user: it is the same password, so no event and no new ETag.
async function upgradeHash(visit: Visit, { id, password_hash }: User, password: string): Promise<void> {
  if (!password_hash || !needsRehash(password_hash)) return;
  const upgraded = await hashPassword(password, senderOf(visit));
  await usersOf(visit.work).where({ id, password_hash }).update({ password_hash: upgraded });
}

export const passwordPages: Page[] = [
  { method: 'GET', path: '/sign-in', handle: async (visit) => showSignIn(visit, await openFlow(visit)) },
  { method: 'POST', path: '/sign-in', handle: signIn },
];
