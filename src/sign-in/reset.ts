import { changeAs, type Page, type Visit } from '../pages/page.ts';
import { render, renderNotice } from '../pages/render.ts';
import { updateUser } from '../users/changes.ts';
import { hashPassword, PASSWORD_LENGTH, passwordProblem } from '../users/passwords.ts';
import type { FormProblem } from './forms.ts';
import { openLink, redeemLink } from './links.ts';

const PATH = '/reset-password';

async function show(visit: Visit, problem?: FormProblem): Promise<void> {
  const { email } = await openLink(visit, PATH);
  render(visit, 'reset', { email, token: visit.field('token'), limits: PASSWORD_LENGTH, problem }, problem ? 400 : 200);
}

async function setPassword(visit: Visit): Promise<void> {
  const link = await openLink(visit, PATH);
  const weakness = passwordProblem(visit.field('password'));
  if (weakness) return show(visit, { key: `problem.password.${weakness}`, field: 'password' });
  const password_hash = await hashPassword(visit.field('password'));
  await changeAs(visit, link.user_id, async (work) =>
    updateUser(work, await redeemLink(work, link), { password_hash }),
  );
  renderNotice(visit, 'reset.done');
}

export const resetPages: Page[] = [
  { method: 'GET', path: PATH, handle: show },
  { method: 'POST', path: PATH, handle: setPassword },
];
