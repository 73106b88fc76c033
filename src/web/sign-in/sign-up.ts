import { ApiError } from '../../http/errors.ts';
import { settingsOf } from '../../model/issuers/model.ts';
import { connectionFor } from '../../model/organizations/domain-holders.ts';
import { createUser } from '../../model/users/changes.ts';
import { hashPassword } from '../../model/users/passwords.ts';
import { isLookAlike, normalizeEmail } from '../../platform/addresses.ts';
import { changeAs, type Page, PageNotice, senderOf, type Visit } from '../pages/page.ts';
import { signInWith } from './complete.ts';
import { type Flow, openFlow } from './flow.ts';
import { type FormProblem, invitedAddress, offeredMethods, showEntrance, signUpIsOpen, weakPassword } from './forms.ts';
import { mailLink } from './links.ts';
import { sendMagicLink } from './magic-link.ts';
import { divertIfBound, sendToProvider } from './sso.ts';

async function admit(visit: Visit): Promise<{ flow: Flow; invited: string | undefined }> {
  const flow = await openFlow(visit);
  const invited = await invitedAddress(visit, flow);
  if (!invited && !signUpIsOpen(visit)) throw new PageNotice('error.inviteOnly', { status: 403 });
  return { flow, invited };
}

async function signUp(visit: Visit): Promise<void> {
  const { flow, invited } = await admit(visit);
  const refuse = (problem: FormProblem): Promise<void> => showEntrance(visit, flow, 'sign-up', problem);
  const email = normalizeEmail(visit.field('email'));
  const name = visit.field('name').replace(/\s+/g, ' ').trim();
  if (!email || isLookAlike(email)) return refuse({ key: 'problem.email', field: 'email' });
  if (invited && email !== invited) return refuse({ key: 'problem.notInvited', field: 'email', status: 403 });
  if (await divertIfBound(visit, flow, email)) return;
  const home = !visit.field('password') && (await connectionFor(visit.work, email));
  if (home) return sendToProvider(visit, { ...flow, email }, home);
  if (!offeredMethods(visit).includes('password')) return sendMagicLink(visit, flow, email, true);
  if (name.length > 200) return refuse({ key: 'problem.name', field: 'name' });
  const weakness = await weakPassword(visit, email);
  if (weakness) return refuse(weakness);

  const password_hash = await hashPassword(visit.field('password'), senderOf(visit));
  const fields = { email, password_hash, profile: name ? { name } : {} };
  try {
    const user = await changeAs(visit, null, async (work) => {
      const created = await createUser(work, fields, true);
      // Accepting the invitation will prove the address, or else the code that the sign-in then asks for.
      if (!invited && !settingsOf(work.issuer).require_verified_email)
        await mailLink(visit, work, '/verify-email', created);
      return created;
    });
    await signInWith(visit, flow, user, 'password');
  } catch (error) {
    if (!(error instanceof ApiError && error.code === 'conflict')) throw error;
    await refuse({ key: 'problem.taken', field: 'email', status: 409 });
  }
}

export const signUpPages: Page[] = [
  {
    method: 'GET',
    path: '/sign-up',
    handle: async (visit) => showEntrance(visit, (await admit(visit)).flow, 'sign-up'),
  },
  { method: 'POST', path: '/sign-up', handle: signUp },
];
