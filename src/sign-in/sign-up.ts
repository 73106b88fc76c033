import { ApiError } from '../http/errors.ts';
import { changeAs, type Page, PageNotice, type Visit } from '../pages/page.ts';
import { normalizeEmail } from '../platform/addresses.ts';
import { createUser } from '../users/changes.ts';
import { hashPassword, passwordProblem } from '../users/passwords.ts';
import { completeSignIn, requireMethod } from './complete.ts';
import { type Flow, openFlow } from './flow.ts';
import { type FormProblem, invitedAddress, showForm, signUpIsOpen } from './forms.ts';

async function admit(visit: Visit): Promise<{ flow: Flow; invited: string | undefined }> {
  const flow = await openFlow(visit);
  const invited = await invitedAddress(visit, flow);
  if (!invited && !signUpIsOpen(visit)) throw new PageNotice('error.inviteOnly', { status: 403 });
  requireMethod(visit, 'password');
  return { flow, invited };
}

async function signUp(visit: Visit): Promise<void> {
  const { flow, invited } = await admit(visit);
  const refuse = (problem: FormProblem): void => showForm(visit, flow, 'sign-up', problem);
  const email = normalizeEmail(visit.field('email'));
  const name = visit.field('name').replace(/\s+/g, ' ').trim();
  if (!email) return refuse({ key: 'problem.email', field: 'email' });
  if (invited && email !== invited) return refuse({ key: 'problem.notInvited', field: 'email', status: 403 });
  if (name.length > 200) return refuse({ key: 'problem.name', field: 'name' });
  const weakness = passwordProblem(visit.field('password'));
  if (weakness) return refuse({ key: `problem.password.${weakness}`, field: 'password' });

  const password_hash = await hashPassword(visit.field('password'));
  const fields = { email, password_hash, profile: name ? { name } : {} };
  try {
    const user = await changeAs(visit, null, (work) => createUser(work, fields, true));
    await completeSignIn(visit, flow, user, 'password');
  } catch (error) {
    if (!(error instanceof ApiError && error.code === 'conflict')) throw error;
    refuse({ key: 'problem.taken', field: 'email', status: 409 });
  }
}

export const signUpPages: Page[] = [
  { method: 'GET', path: '/sign-up', handle: async (visit) => showForm(visit, (await admit(visit)).flow, 'sign-up') },
  { method: 'POST', path: '/sign-up', handle: signUp },
];
