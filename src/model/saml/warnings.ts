import { recordEvent } from '../../journal/record.ts';
import { DAY, now } from '../../platform/clock.ts';
import { TooMuchMail } from '../../platform/mail-bounds.ts';
import { chooseLocale, formatDate, translator } from '../../platform/messages.ts';
import { sendLetter } from '../branding/letter.ts';
import { connectionId, isConfigured, isUsable } from '../connections/connection.ts';
import { usableUntil } from '../connections/saml-settings.ts';
import type { Watch } from '../connections/watch.ts';
import { issuerUrl } from '../issuers/model.ts';
import { activeUsersHolding } from '../memberships/model.ts';
import { brandOf } from '../organizations/brand.ts';
import { displayName, type OrganizationWork } from '../organizations/model.ts';

const DAYS_AHEAD = [2, 7, 30];
const FAILING_FOR = DAY;
const REMIND_AFTER = 7 * DAY;
const MOST_RECIPIENTS = 20;

/** Tells of what will stop sign-ins, and returns what to remember of that. A connection that nobody uses gets no mail. */
export async function warnOwners(work: OrganizationWork, watch: Watch): Promise<Partial<Watch>> {
  const { organization } = work;
  if (!isUsable(organization) || !isConfigured(organization)) return {};
  const connection_id = connectionId(organization);
  const told: Partial<Watch> = {};

  const expires_at = Math.max(...(organization.sso.saml?.certificates ?? []).map((pem) => usableUntil(pem) ?? 0));
  const days = DAYS_AHEAD.find((ahead) => expires_at > now() && expires_at <= now() + ahead * DAY);
  const stage = `${expires_at} ${days}`;
  if (days && stage !== watch.expiry_told && (await mailOwners(work, 'expiry', expires_at))) {
    await recordEvent(work, 'organization.sso.certificate_expiring', { connection_id, expires_at }, organization.id);
    told.expiry_told = stage;
  }

  const { failing_since: since, failure: detail, failure_told_at } = watch;
  const isLasting = since !== null && since <= now() - FAILING_FOR && (failure_told_at ?? 0) <= now() - REMIND_AFTER;
  if (isLasting && (await mailOwners(work, 'metadata', since))) {
    await recordEvent(work, 'organization.sso.metadata_failing', { connection_id, since, detail }, organization.id);
    told.failure_told_at = now();
  }
  return told;
}

/** Its admins, where it has no owner. False if every one of them has had too much mail, so that it is tried again. */
async function mailOwners(work: OrganizationWork, topic: 'expiry' | 'metadata', time: number): Promise<boolean> {
  const { issuer, organization } = work;
  const holding = (role: string) => activeUsersHolding(work, [role]).orderBy('m.member_id').limit(MOST_RECIPIENTS);
  const owners = await holding('owner');
  const addresses = (owners.length > 0 ? owners : await holding('admin')).flatMap(({ email }) => email ?? []);
  const locale = chooseLocale([organization.default_locale]);
  const t = translator(locale);
  const values = { organization: displayName(organization), date: formatDate(locale, time) };
  const url = `${issuerUrl(work.settings, issuer.id)}/portal/organizations/${organization.id}/sso`;
  const letter = {
    brand: brandOf(issuer, organization),
    locale,
    subject: t(`mail.${topic}.subject`, values),
    lead: t(`mail.${topic}.lead`, values),
    action: { label: t('mail.sso.action'), url },
    footnote: t('mail.sso.footnote', values),
  };
  let refused = 0;
  for (const to of addresses) {
    const envelope = { issuerId: issuer.id, kind: 'provider warning' as const, sender: organization.id, to };
    await sendLetter(work, envelope, () => letter).catch((error) =>
      error instanceof TooMuchMail ? refused++ : Promise.reject(error),
    );
  }
  return refused === 0 || refused < addresses.length;
}
