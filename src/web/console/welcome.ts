import { inIssuer } from '../../model/issuers/model.ts';
import { spendLink } from '../../model/links/links.ts';
import { superAdminOrganization } from '../../model/organizations/super-admin.ts';
import { updateUser } from '../../model/users/changes.ts';
import { hashPassword } from '../../model/users/passwords.ts';
import { normalizeEmail } from '../../platform/addresses.ts';
import { transact } from '../../platform/work.ts';
import { type Page, PageNotice, type Visit } from '../pages/page.ts';
import { signInWith } from '../sign-in/complete.ts';
import { type FormProblem, showForm, weakPassword } from '../sign-in/forms.ts';
import { openLink } from '../sign-in/links.ts';
import { CONSOLE_PATH, dress } from './gates.ts';
import { hasOperator, seatOperator, WELCOME_PATH } from './operators.ts';

const FLOW = { next: CONSOLE_PATH };

function used({ site }: Visit): PageNotice {
  return new PageNotice('welcome.used', {
    status: 410,
    link: { href: site.url + CONSOLE_PATH, label: 'home.console' },
  });
}

async function open(visit: Visit): ReturnType<typeof openLink> {
  dress(visit);
  if (await hasOperator(visit.work)) throw used(visit);
  return openLink(visit, WELCOME_PATH, used(visit));
}

async function show(visit: Visit, problem?: FormProblem): Promise<void> {
  await open(visit);
  showForm(visit, FLOW, 'web/console/welcome', problem, { token: visit.field('token') });
}

async function welcome(visit: Visit): Promise<void> {
  const link = await open(visit);
  const email = normalizeEmail(visit.field('email'));
  if (!email) return show(visit, { key: 'problem.email', field: 'email' });
  const weakness = await weakPassword(visit, email);
  if (weakness) return show(visit, weakness);
  const password_hash = await hashPassword(visit.field('password'));
  const operator = await transact(visit.platform, async (unscoped) => {
    const work = inIssuer(unscoped, visit.site.issuer);
    await superAdminOrganization(work, true);
    if ((await hasOperator(work)) || !(await spendLink(work, link))) throw used(visit);
    return updateUser(work, await seatOperator(work, email), { password_hash, email_verified: true });
  });
  await signInWith(visit, FLOW, operator, 'password');
}

export const welcomePages: Page[] = [
  { method: 'GET', path: WELCOME_PATH, handle: show },
  { method: 'POST', path: WELCOME_PATH, handle: welcome },
];
