import type { IssuerWork } from '../issuers/model.ts';
import { findLink, type Link, type LinkPurpose, spendLink } from '../links/links.ts';
import { PageNotice, type Visit } from '../pages/page.ts';
import { claimAddress } from '../users/changes.ts';
import { findUserByEmail, type User } from '../users/model.ts';

/** Looks at the request's link without spending it, so that a mail scanner's GET does no harm. */
export async function openLink(visit: Visit, purpose: LinkPurpose): Promise<Link> {
  const link = await findLink(visit.work, visit.site, purpose, visit.field('token'));
  if (!link) throw new PageNotice('link.invalid', { status: 410 });
  if (link.used_at !== null) throw new PageNotice('link.used', { status: 410 });
  return link;
}

/** Spends the link, and returns the account whose address it has just proved. */
export async function redeemLink(work: IssuerWork, link: Link): Promise<User> {
  const user = await findUserByEmail(work, link.email, true);
  if (!(await spendLink(work, link))) throw new PageNotice('link.used', { status: 410 });
  if (user?.id !== link.user_id) throw new PageNotice('link.invalid', { status: 410 });
  if (user.status !== 'active') throw new PageNotice('error.blocked', { status: 403 });
  return claimAddress(work, user);
}
