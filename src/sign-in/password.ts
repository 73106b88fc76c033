import type { Page, Visit } from '../pages/page.ts';
import { normalizeEmail } from '../platform/addresses.ts';
import { findUserByEmail, type User, usersOf } from '../users/model.ts';
import { hashPassword, needsRehash, verifyPassword } from '../users/passwords.ts';
import { completeSignIn, requireMethod } from './complete.ts';
import { openFlow } from './flow.ts';
import { showForm } from './forms.ts';
import { guarded, LOCKOUT_MINUTES } from './lockout.ts';

async function signIn(visit: Visit): Promise<void> {
  const flow = await openFlow(visit);
  const email = normalizeEmail(visit.field('email'));
  const password = visit.field('password');
  if (!email) return showForm(visit, flow, 'sign-in', { key: 'problem.email', field: 'email' });
  requireMethod(visit, 'password');

  const user = await findUserByEmail(visit.work, email);
  const outcome = await guarded(visit, email, () => verifyPassword(user?.password_hash, password));
  if (outcome === 'locked') {
    visit.ctx.set('Retry-After', String(LOCKOUT_MINUTES * 60));
    return showForm(visit, flow, 'sign-in', { key: 'problem.locked', status: 429 });
  }
  if (outcome === 'wrong' || !user)
    return showForm(visit, flow, 'sign-in', { key: 'problem.wrong', field: 'password' });
  await completeSignIn(visit, flow, user, 'password');
  await upgradeHash(visit, user, password);
}

// Not a change to the user: it is the same password, so no event and no new ETag.
async function upgradeHash(visit: Visit, { id, password_hash }: User, password: string): Promise<void> {
  if (!password_hash || !needsRehash(password_hash)) return;
  const upgraded = await hashPassword(password);
  await usersOf(visit.work).where({ id, password_hash }).update({ password_hash: upgraded });
}

export const passwordPages: Page[] = [
  { method: 'GET', path: '/sign-in', handle: async (visit) => showForm(visit, await openFlow(visit), 'sign-in') },
  { method: 'POST', path: '/sign-in', handle: signIn },
];
