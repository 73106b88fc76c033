import { ApiError } from '../../http/errors.ts';
import { createUser } from '../../model/users/changes.ts';
import { hashPassword } from '../../model/users/passwords.ts';
import { isLookAlike, normalizeEmail } from '../../platform/addresses.ts';
import { changeAs, type Page, PageNotice, senderOf, type Visit } from '../pages/page.ts';
import { signInWith } from './complete.ts';
import { type Flow, openFlow } from './flow.ts';
import { type FormProblem, invitedAddress, offeredMethods, showForm, signUpIsOpen, weakPassword } from './forms.ts';
import { mailLink } from './links.ts';
import { sendMagicLink } from './magic-link.ts';
import { divertIfBound } from './sso.ts';

async function admit(visit: Visit): Promise<{ flow: Flow; invited: string | undefined }> {
  const flow = await openFlow(visit);
  const invited = await invitedAddress(visit, flow);
  if (!invited && !signUpIsOpen(visit)) throw new PageNotice('error.inviteOnly', { status: 403 });
  return { flow, invited };
}

async function signUp(visit: Visit): Promise<void> {
  const { flow, invited } = await admit(visit);
  const refuse = (problem: FormProblem): void => showForm(visit, flow, 'web/sign-in/sign-up', problem);
  const email = normalizeEmail(visit.field('email'));
  const name = visit.field('name').replace(/\s+/g, ' ').trim();
  if (!email || isLookAlike(email)) return refuse({ key: 'problem.email', field: 'email' });
  if (invited && email !== invited) return refuse({ key: 'problem.notInvited', field: 'email', status: 403 });
  if (await divertIfBound(visit, flow, email)) return;
  if (!offeredMethods(visit).includes('password')) return sendMagicLink(visit, flow, email, true);
  if (name.length > 200) return refuse({ key: 'problem.name', field: 'name' });
  const weakness = await weakPassword(visit, email);
  if (weakness) return refuse(weakness);

  const password_hash = await hashPassword(visit.field('password'), senderOf(visit));
  const fields = { email, password_hash, profile: name ? { name } : {} };
  try {
    const user = await changeAs(visit, null, async (work) => {
      const created = await createUser(work, fields, true);
      // Accepting the invitation will prove the address.
      if (!invited) await mailLink(visit, work, '/verify-email', created);
      return created;
    });
    await signInWith(visit, flow, user, 'password');
  } catch (error) {
    if (!(error instanceof ApiError && error.code === 'conflict')) throw error;
    refuse({ key: 'problem.taken', field: 'email', status: 409 });
  }
}

export const signUpPages: Page[] = [
  {
    method: 'GET',
    path: '/sign-up',
    handle: async (visit) => showForm(visit, (await admit(visit)).flow, 'web/sign-in/sign-up'),
  },
  { method: 'POST', path: '/sign-up', handle: signUp },
];
