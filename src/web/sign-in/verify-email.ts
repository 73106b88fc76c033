import { type Link, spendLink } from '../../model/links/links.ts';
import { noteMailboxProved } from '../../model/users/changes.ts';
import { findUserByEmail } from '../../model/users/model.ts';
import { changeAs, type Page, PageNotice, type Visit } from '../pages/page.ts';
import { render, renderNotice } from '../pages/render.ts';
import { joinIfAutomatic } from './by-domain.ts';
import { openLink } from './links.ts';
import { showSignIn } from './password.ts';

const PATH = '/verify-email';

/**
 * The link counts only for someone who is signed in to its account. Otherwise the address's owner, clicking on a mail
 * that a squatter caused, would vouch for the squatter's password.
 */
async function openAsOwner(visit: Visit): Promise<Link | undefined> {
  const link = await openLink(visit, PATH, new PageNotice('verify.done', {}));
  if (visit.session?.user_id === link.user_id) return link;
  await showSignIn(visit, { next: `${PATH}?token=${visit.field('token')}`, email: link.email });
  return undefined;
}

async function show(visit: Visit): Promise<void> {
  const link = await openAsOwner(visit);
  if (link)
    render(visit, 'web/sign-in/confirm-link', {
      key: 'verify',
      path: PATH,
      email: link.email,
      token: visit.field('token'),
    });
}

async function confirm(visit: Visit): Promise<void> {
  const link = await openAsOwner(visit);
  if (!link) return;
  const proved = await changeAs(visit, link.user_id, async (work) => {
    const user = await findUserByEmail(work, link.email, true);
    if (user?.id !== link.user_id) throw new PageNotice('link.invalid', { status: 410 });
    return (await spendLink(work, link)) && noteMailboxProved(work, user);
  });
  if (proved) await joinIfAutomatic(visit, proved);
  renderNotice(visit, 'verify.done');
}

export const verifyEmailPages: Page[] = [
  { method: 'GET', path: PATH, handle: show },
  { method: 'POST', path: PATH, handle: confirm },
];
