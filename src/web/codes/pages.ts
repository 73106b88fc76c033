import { codesAreOff, guessCode } from '../../model/links/codes.ts';
import { type Link, linksOf, spendLink } from '../../model/links/links.ts';
import { HOUR, now } from '../../platform/clock.ts';
import { changeAddress } from '../account/address.ts';
import { answerWithProof } from '../joining/answer.ts';
import { changeAs, type Page, PageNotice, type Visit, withoutSignIn } from '../pages/page.ts';
import { render, renderNotice } from '../pages/render.ts';
import { completeSignIn, pendingProgress } from '../sign-in/complete.ts';
import { adoptFlow } from '../sign-in/flow.ts';
import { type FormProblem, showForm } from '../sign-in/forms.ts';
import { openLink, proveOwnMailbox, thisBrowser } from '../sign-in/links.ts';
import { sendMagicLink, useMagicLink } from '../sign-in/magic-link.ts';
import { askForProof, CONFIRM_PATH, openProof, type Proof } from '../sign-in/proof.ts';
import { expired } from '../sign-in/sso-attempts.ts';
import { arriveWithProof } from '../social/arrive.ts';

async function open(visit: Visit): Promise<Proof> {
  const proof = openProof(visit, visit.field('proof'));
  if (!proof) throw expired();
  await adoptFlow(visit, proof.flow);
  return proof;
}

function show(visit: Visit, { flow, email, reason }: Proof, problem?: FormProblem): void {
  const signsIn = ['magic link', 'sign-in', 'social'].includes(reason.kind);
  const back = signsIn ? visit.signInUrl?.() : visit.site.url + flow.next;
  showForm(visit, flow, 'web/codes/code', problem, { proof: visit.field('proof'), email, reason, back });
}

/** A wrong code, an unknown address and codes that are off all get one answer, so that nobody learns who has an account. */
async function check(visit: Visit): Promise<void> {
  const { work } = visit;
  const proof = await open(visit);
  const { email } = proof;
  if (visit.field('intent') === 'resend') return resend(visit, proof);
  const code = visit.field('code').normalize('NFKC').replace(/[\s-]/g, '');
  const hash = /^\d{6}$/.test(code) && (await guessCode(work, email, thisBrowser(visit), code));
  const link =
    hash && (await linksOf(work).where({ used_at: null }).where('hash', hash).where('expires_at', '>', now()).first());
  if (!link) return show(visit, proof, { key: 'problem.mailedCode', field: 'code' });
  await (link.purpose === CONFIRM_PATH ? finish : useMagicLink)(visit, { ...link, byCode: true });
}

function resend(visit: Visit, proof: Proof): Promise<void> {
  const { flow, email, userId, reason } = proof;
  if (reason.kind === 'magic link') return sendMagicLink(visit, flow, email, reason.signingUp);
  if (reason.kind === 'new address' && reason.until < now()) throw expired();
  if (reason.kind !== 'sign-in') return askForProof(visit, proof);
  // The half-done sign-in must outlast the new code, though not for ever.
  const progress = pendingProgress(visit);
  if (progress?.user.id !== userId || progress.authenticatedAt < now() - HOUR) throw expired();
  return completeSignIn(visit, flow, progress);
}

/** Does what the mail was sent for. */
async function finish(visit: Visit, link: Link): Promise<void> {
  const proof = openProof(visit, link.flow ?? '');
  if (!proof) throw expired();
  const { flow, reason } = proof;
  await adoptFlow(visit, flow);
  if (reason.kind === 'social') return arriveWithProof(visit, link, { ...proof, reason });
  if (reason.kind === 'own address') return answerWithProof(visit, link, { ...proof, reason });
  if (reason.kind === 'new address') return changeAddress(visit, link, { ...proof, reason });
  const progress = pendingProgress(visit);
  if (progress?.user.id !== link.user_id) throw expired();
  await changeAs(withoutSignIn(visit), link.user_id, async (work) => {
    if ((await proveOwnMailbox(work, link)).sign_in_epoch !== progress.user.sign_in_epoch) throw expired();
  });
  await completeSignIn(visit, flow, progress);
}

/**
 * In another browser the link proves nothing, or a stranger could have the mailbox's owner vouch for them. All that it
 * does there is turn the address's codes on again.
 */
async function openConfirmation(visit: Visit): Promise<{ link: Link; isHere: boolean }> {
  const link = await openLink(visit, CONFIRM_PATH);
  const proof = openProof(visit, link.flow ?? '');
  if (proof) await adoptFlow(visit, proof.flow);
  else if (!(await codesAreOff(visit.work, link.email))) throw new PageNotice('code.elsewhere', {});
  return { link, isHere: proof !== undefined };
}

export const codePages: Page[] = [
  { method: 'GET', path: '/code', handle: async (visit) => show(visit, await open(visit)) },
  { method: 'POST', path: '/code', handle: check },
  {
    method: 'GET',
    path: CONFIRM_PATH,
    async handle(visit) {
      const { link, isHere } = await openConfirmation(visit);
      const data = {
        key: isHere ? 'verify' : 'code.off',
        path: CONFIRM_PATH,
        email: link.email,
        token: visit.field('token'),
      };
      render(visit, 'web/sign-in/confirm-link', data);
    },
  },
  {
    method: 'POST',
    path: CONFIRM_PATH,
    async handle(visit) {
      const { link, isHere } = await openConfirmation(visit);
      if (isHere) return finish(visit, link);
      await changeAs(withoutSignIn(visit), null, (work) => spendLink(work, link));
      renderNotice(visit, 'code.on');
    },
  },
];
