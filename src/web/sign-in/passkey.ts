import { verifyPasskey } from '../../model/factors/passkeys.ts';
import type { Page, Visit } from '../pages/page.ts';
import { signInWith } from './complete.ts';
import { openFlow } from './flow.ts';
import { requireMethod } from './forms.ts';
import { showSignIn } from './password.ts';

async function signIn(visit: Visit): Promise<void> {
  const flow = await openFlow(visit);
  requireMethod(visit, 'passkey');
  const user = await verifyPasskey(visit.work, visit.site, visit.field('credential'));
  await (user ? signInWith(visit, flow, user, 'passkey') : showSignIn(visit, flow, { key: 'problem.passkey' }));
}

export const passkeyPages: Page[] = [{ method: 'POST', path: '/passkey', handle: signIn }];
