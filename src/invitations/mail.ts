import { brandOf } from '../branding/brand.ts';
import { sendLetter } from '../branding/letter.ts';
import { issuerUrl, settingsOf } from '../issuers/model.ts';
import { displayName, type OrganizationWork } from '../organizations/model.ts';
import { chooseLocale, formatTime, translator } from '../platform/messages.ts';
import { type Invitation, inviterName, tokenPurpose } from './model.ts';

export const INVITATION_PATH = '/accept-org-invite';

export function mailInvitation(work: OrganizationWork, invitation: Invitation): Promise<void> {
  const { issuer, organization } = work;
  // Whoever sets the base receives the token, and setting it takes less than making an operator does.
  const ownBase = organization.is_super_admin ? null : settingsOf(issuer).invitation_base_url;
  const base = ownBase?.replace(/\/+$/, '') ?? issuerUrl(work.settings, issuer.id);
  const token = work.vault.unseal(tokenPurpose(invitation.id), invitation.token);
  const locale = chooseLocale([organization.default_locale]);
  const t = translator(locale);
  const inviter = inviterName(invitation);
  const names = { organization: displayName(organization), inviter: inviter ?? '' };
  return sendLetter(work, {
    to: invitation.email_invited,
    brand: brandOf(issuer, organization),
    locale,
    subject: t('invitation.title', names),
    lead: t(inviter ? 'invitation.leadFrom' : 'invitation.lead', names),
    quote: invitation.message ?? organization.details.invitation_message,
    action: { label: t('mail.invitation.action'), url: `${base}${INVITATION_PATH}?token=${token}` },
    footnote: t('mail.footnote', { time: formatTime(locale, invitation.expires_at) }),
  });
}
