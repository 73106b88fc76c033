import { recordEvent } from '../../journal/record.ts';
import { DAY, now } from '../../platform/clock.ts';
import { chooseLocale, formatDate } from '../../platform/messages.ts';
import { connectionId, isConfigured, isUsable } from '../connections/connection.ts';
import { usableUntil } from '../connections/saml-settings.ts';
import type { Watch } from '../connections/watch.ts';
import type { LetterKind } from '../mail/kinds.ts';
import { mailManagers, portalUrl } from '../mail/notices.ts';
import { activeUsersHolding } from '../memberships/model.ts';
import type { OrganizationWork } from '../organizations/model.ts';

const DAYS_AHEAD = [2, 7, 30];
const FAILING_FOR = DAY;
const REMIND_AFTER = 7 * DAY;

/** Tells of what will stop sign-ins, and returns what to remember of that. A connection that nobody uses gets no mail. */
export async function warnOwners(work: OrganizationWork, watch: Watch): Promise<Partial<Watch>> {
  const { organization } = work;
  if (!isUsable(organization) || !isConfigured(organization)) return {};
  const connection_id = connectionId(organization);
  const told: Partial<Watch> = {};

  const expires_at = Math.max(...(organization.sso.saml?.certificates ?? []).map((pem) => usableUntil(pem) ?? 0));
  const days = DAYS_AHEAD.find((ahead) => expires_at > now() && expires_at <= now() + ahead * DAY);
  const stage = `${expires_at} ${days}`;
  if (days && stage !== watch.expiry_told && (await mailOwners(work, 'certificate_expiring', expires_at))) {
    await recordEvent(work, 'organization.sso.certificate_expiring', { connection_id, expires_at }, organization.id);
    told.expiry_told = stage;
  }

  const { failing_since: since, failure: detail, failure_told_at } = watch;
  const isLasting = since !== null && since <= now() - FAILING_FOR && (failure_told_at ?? 0) <= now() - REMIND_AFTER;
  if (isLasting && (await mailOwners(work, 'metadata_failing', since))) {
    await recordEvent(work, 'organization.sso.metadata_failing', { connection_id, since, detail }, organization.id);
    told.failure_told_at = now();
  }
  return told;
}

/** Its admins, where it has no owner. False if all of them have had too much mail, so that it is tried again. */
async function mailOwners(work: OrganizationWork, kind: LetterKind, time: number): Promise<boolean> {
  const role = (await activeUsersHolding(work, ['owner']).first()) ? 'owner' : 'admin';
  const date = formatDate(chooseLocale([work.organization.default_locale]), time);
  return mailManagers(work, activeUsersHolding(work, [role]), kind, { date, link: portalUrl(work, 'sso') });
}
