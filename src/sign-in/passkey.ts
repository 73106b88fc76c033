import { verifyPasskey } from '../factors/passkeys.ts';
import type { Page, Visit } from '../pages/page.ts';
import { usersOf } from '../users/model.ts';
import { signInWith } from './complete.ts';
import { openFlow } from './flow.ts';
import { requireMethod } from './forms.ts';
import { showSignIn } from './password.ts';

async function signIn(visit: Visit): Promise<void> {
  const flow = await openFlow(visit);
  requireMethod(visit, 'passkey');
  const id = await verifyPasskey(visit.work, visit.site, visit.field('credential'));
  const user = id && (await usersOf(visit.work).where({ id }).first());
  await (user ? signInWith(visit, flow, user, 'passkey') : showSignIn(visit, flow, { key: 'problem.passkey' }));
}

export const passkeyPages: Page[] = [{ method: 'POST', path: '/passkey', handle: signIn }];
