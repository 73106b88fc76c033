import { type IssuerWork, settingsOf } from '../../model/issuers/model.ts';
import { issueCode } from '../../model/links/codes.ts';
import {
  createLink,
  findLink,
  type Link,
  type LinkPurpose,
  linksOf,
  type MailedPurpose,
  spendLink,
} from '../../model/links/links.ts';
import type { LetterKind, Values } from '../../model/mail/kinds.ts';
import { sendLetter } from '../../model/mail/letter.ts';
import { notify } from '../../model/mail/notices.ts';
import { ownSite } from '../../model/sites/site.ts';
import { claimAddress, noteMailboxProved } from '../../model/users/changes.ts';
import { findUserByEmail, isUnproven, type User } from '../../model/users/model.ts';
import { DAY, HOUR, MINUTE, now } from '../../platform/clock.ts';
import { type MailKind, TooMuchMail } from '../../platform/mail-bounds.ts';
import { formatTime } from '../../platform/messages.ts';
import { browserName } from '../pages/csrf.ts';
import { PageNotice, senderOf, type Visit } from '../pages/page.ts';
import { localeOf } from '../pages/render.ts';
import { type Flow, sealFlow } from './flow.ts';

const KINDS: Record<MailedPurpose, { kind: MailKind; letter: LetterKind; lifetime: number }> = {
  '/magic-link': { kind: 'magic link', letter: 'magic_link', lifetime: 15 * MINUTE },
  '/reset-password': { kind: 'reset link', letter: 'password_reset', lifetime: HOUR },
  '/verify-email': { kind: 'verification link', letter: 'verification', lifetime: DAY },
  // It has the magic link's share of a mailbox, which no other kind can crowd out.
  '/confirm-email': { kind: 'magic link', letter: 'code', lifetime: 15 * MINUTE },
};

/**
 * Past a bound on mail it sends nothing, and returns false. The links that went before must then serve the address's
 * owner, so whoever asked for them has no way to spoil them. `errand` is a flow, or anything else that is sealed.
 */
export async function mailLink(
  visit: Visit,
  work: IssuerWork,
  purpose: MailedPurpose,
  { id, email }: { id: string | null; email: string },
  errand?: Flow | string,
): Promise<boolean> {
  await work.db.raw('SELECT pg_advisory_xact_lock(hashtext(?))', [`links ${email}`]);
  const { kind, letter, lifetime } = KINDS[purpose];
  // A link with power over the whole account never passes through a customer's domain.
  const site = kind === 'magic link' ? visit.site : ownSite(work.settings, work.issuer);
  // The organization's methods were checked just now. Narrowing them later must not void the link.
  const seal = (flow: Flow) =>
    site.url === visit.site.url ? sealFlow(visit, { ...flow, beforePasskey: true }) : undefined;
  const sealed = typeof errand === 'object' ? seal(errand) : errand;
  const signsIn = purpose !== '/verify-email';
  const hasCode = purpose === '/confirm-email' || (purpose === '/magic-link' && settingsOf(work.issuer).mailed_codes);
  const live = linksOf(work)
    .where({ email, purpose, domain: site.domain, used_at: null })
    .where('expires_at', '>', now());
  const envelope = {
    kind: visit.site.domain && kind === 'magic link' ? 'magic link to a custom domain' : kind,
    sender: visit.session?.user_id === id ? `account holder ${id}` : `network ${senderOf(visit)}`,
    to: email,
    needed: signsIn && !(await live.first()),
  } as const;
  const locale = localeOf(visit);
  try {
    await sendLetter(work, envelope, async () => {
      const link = await createLink(work, site, { purpose, email, user_id: id, lifetime, flow: sealed });
      const code = hasCode ? await issueCode(work, email, thisBrowser(visit), link, lifetime) : undefined;
      const values = { link, code, expires: formatTime(locale, now() + lifetime) };
      return { kind: letter, locale, organization: visit.organization, values };
    });
    return true;
  } catch (error) {
    if (error instanceof TooMuchMail) return false;
    throw error;
  }
}

export function thisBrowser({ ctx, site, platform }: Visit): string {
  return browserName(ctx, site, platform.vault);
}

/** Tells a user of a change to how their account is entered. An address that was never proved may be a stranger's. */
export async function announce(
  visit: Visit,
  work: IssuerWork,
  user: User,
  kind: LetterKind,
  values: Values = {},
): Promise<void> {
  if (!isUnproven(user)) await notify(work, kind, user.email, { locale: localeOf(visit), values });
}

/** Looks at the request's link without spending it, so that a mail scanner's GET does no harm. */
export async function openLink(
  visit: Visit,
  purpose: LinkPurpose,
  whenUsed = new PageNotice('link.used', { status: 410 }),
): Promise<Link> {
  const link = await findLink(visit.work, visit.site, purpose, visit.field('token'));
  if (!link) throw new PageNotice('link.invalid', { status: 410 });
  if (link.used_at !== null) throw whenUsed;
  return link;
}

/** Spends the link, and returns the account whose address it has just proved; none, if the address has no account. */
export async function redeemLink(work: IssuerWork, link: Link): Promise<User | undefined> {
  const user = await findUserByEmail(work, link.email, true);
  if (!(await spendLink(work, link))) throw new PageNotice('link.used', { status: 410 });
  if (link.user_id !== null && user?.id !== link.user_id) throw new PageNotice('link.invalid', { status: 410 });
  if (user?.status === 'blocked') throw new PageNotice('error.blocked', { status: 403 });
  return user && claimAsOwner(work, user);
}

/** Spends the link of someone who has also shown that the account is theirs. */
export async function proveOwnMailbox(work: IssuerWork, link: Link): Promise<User> {
  const user = await findUserByEmail(work, link.email, true);
  if (!user || user.id !== link.user_id) throw new PageNotice('link.invalid', { status: 410 });
  if (!(await spendLink(work, link))) throw new PageNotice('link.used', { status: 410 });
  return noteMailboxProved(work, user);
}

/** For whoever has just proved the account's mailbox, and nothing else. */
export async function claimAsOwner(outer: IssuerWork, user: User): Promise<User> {
  const work: IssuerWork = { ...outer, actor: { type: 'user', id: user.id } };
  return noteMailboxProved(work, await claimAddress(work, user));
}
