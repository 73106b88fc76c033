import type { SignInMethod } from '../../model/assurance/assurance.ts';
import { factorsOf, spendRecoveryCode } from '../../model/factors/factors.ts';
import { passkeyRequest, passkeysWorkAt, verifyPasskey } from '../../model/factors/passkeys.ts';
import { spendTotpCode } from '../../model/factors/totp.ts';
import { getUser } from '../../model/users/model.ts';
import { type Page, PageNotice, type Visit } from '../pages/page.ts';
import { completeSignIn, having, type Progress, pendingProgress, progressOf } from './complete.ts';
import { type Flow, openFlow } from './flow.ts';
import { type FormProblem, LOCKED, showForm } from './forms.ts';
import { guessSecondFactor } from './lockout.ts';

/** A sign-in that is half done, or else the browser's own, which is stepping up. */
async function resume(visit: Visit): Promise<{ flow: Flow; progress: Progress }> {
  const { session, work } = visit;
  const flow = await openFlow(visit);
  const progress = pendingProgress(visit) ?? (session && progressOf(await getUser(work, session, false), session));
  if (!progress) throw new PageNotice('error.expired', { status: 400 });
  return { flow, progress };
}

async function show(visit: Visit, problem?: FormProblem): Promise<void> {
  const { site, platform } = visit;
  const { flow, progress } = await resume(visit);
  const factors = await factorsOf(visit.work, progress.user.id);
  const hasPasskey = factors.some(({ type }) => type === 'passkey');
  showForm(visit, flow, 'web/sign-in/second-factor', problem, {
    email: progress.user.email,
    hasTotp: factors.some(({ type }) => type === 'totp'),
    passkeyElsewhere: hasPasskey && site.domain,
    passkey:
      hasPasskey && passkeysWorkAt(site) && (() => JSON.stringify(passkeyRequest(platform.vault, site, factors))),
  });
}

async function check(visit: Visit): Promise<void> {
  const { work, site } = visit;
  const { flow, progress } = await resume(visit);
  const userId = progress.user.id;
  const [code, credential] = [visit.field('code'), visit.field('credential')];
  const method: SignInMethod = credential ? 'passkey' : code.replace(/\s/g, '').length > 6 ? 'recovery_code' : 'totp';
  const guesses = {
    passkey: async () => (await verifyPasskey(work, site, credential))?.id === userId,
    recovery_code: () => spendRecoveryCode(work, userId, code),
    totp: () => spendTotpCode(work, userId, code),
  };
  // Counted apart from the password, or knowing the password would clear the count.
  const outcome = await guessSecondFactor(visit, progress.user, guesses[method]);
  if (outcome === 'right') return completeSignIn(visit, flow, having(progress, method));
  await show(
    visit,
    outcome === 'locked' ? LOCKED : credential ? { key: 'problem.passkey' } : { key: 'problem.code', field: 'code' },
  );
}

export const secondFactorPages: Page[] = [
  { method: 'GET', path: '/second-factor', handle: show },
  { method: 'POST', path: '/second-factor', handle: check },
];
