import { sendLetter } from '../../model/branding/letter.ts';
import type { IssuerWork } from '../../model/issuers/model.ts';
import {
  createLink,
  findLink,
  type Link,
  type LinkPurpose,
  linksOf,
  type MailedPurpose,
  spendLink,
} from '../../model/links/links.ts';
import { brandOf } from '../../model/organizations/brand.ts';
import { ownSite } from '../../model/sites/site.ts';
import { claimAddress } from '../../model/users/changes.ts';
import { findUserByEmail, type User } from '../../model/users/model.ts';
import { DAY, HOUR, MINUTE, now } from '../../platform/clock.ts';
import { type Envelope, type MailKind, TooMuchMail } from '../../platform/mail-bounds.ts';
import { formatTime, translator } from '../../platform/messages.ts';
import { PageNotice, senderOf, type Visit } from '../pages/page.ts';
import { localeOf } from '../pages/render.ts';
import { type Flow, sealFlow } from './flow.ts';

const KINDS: Record<MailedPurpose, { kind: MailKind; messages: string; lifetime: number }> = {
  '/magic-link': { kind: 'magic link', messages: 'mail.magic', lifetime: 15 * MINUTE },
  '/reset-password': { kind: 'reset link', messages: 'mail.reset', lifetime: HOUR },
  '/verify-email': { kind: 'verification link', messages: 'mail.verify', lifetime: DAY },
};

/**
 * Past a bound on mail it sends nothing, and says nothing. The links that went before must then serve the address's
 * owner, so whoever asked for them has no way to spoil them.
 */
export async function mailLink(
  visit: Visit,
  work: IssuerWork,
  purpose: MailedPurpose,
  { id, email }: { id: string | null; email: string },
  flow?: Flow,
): Promise<void> {
  await work.db.raw('SELECT pg_advisory_xact_lock(hashtext(?))', [`links ${email}`]);
  const { kind, messages, lifetime } = KINDS[purpose];
  // A link with power over the whole account never passes through a customer's domain.
  const site = purpose === '/magic-link' ? visit.site : ownSite(work.settings, work.issuer);
  // The organization's methods were checked just now. Narrowing them later must not void the link.
  const sealed = flow && site.url === visit.site.url ? sealFlow(visit, { ...flow, beforePasskey: true }) : undefined;
  const signsIn = purpose !== '/verify-email';
  const live = linksOf(work)
    .where({ email, purpose, domain: site.domain, used_at: null })
    .where('expires_at', '>', now());
  const envelope: Envelope = {
    issuerId: work.issuer.id,
    kind: site.domain ? 'magic link to a custom domain' : kind,
    sender: visit.session?.user_id === id ? `account holder ${id}` : `network ${senderOf(visit)}`,
    to: email,
    needed: signsIn && !(await live.first()),
  };
  const brand = brandOf(work.issuer, visit.organization);
  const locale = localeOf(visit);
  const t = translator(locale);
  try {
    await sendLetter(work, envelope, async () => ({
      brand,
      locale,
      subject: t(`${messages}.subject`, { brand: brand.name }),
      lead: t(`${messages}.lead`, { email }),
      action: {
        label: t(`${messages}.action`),
        url: await createLink(work, site, { purpose, email, user_id: id, lifetime, flow: sealed }),
      },
      footnote: t('mail.footnote', { time: formatTime(locale, now() + lifetime) }),
    }));
  } catch (error) {
    if (!(error instanceof TooMuchMail)) throw error;
  }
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
  return user && claimAddress({ ...work, actor: { type: 'user', id: user.id } }, user);
}
