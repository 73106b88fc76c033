import { brandOf } from '../branding/brand.ts';
import { sendLetter } from '../branding/letter.ts';
import { ApiError } from '../http/errors.ts';
import { issuerUrl, settingsOf } from '../issuers/model.ts';
import { displayName, type OrganizationWork } from '../organizations/model.ts';
import { type Envelope, type MailKind, TooMuchMail, UNPROVEN_INVITATIONS } from '../platform/mail-bounds.ts';
import { chooseLocale, formatTime, translator } from '../platform/messages.ts';
import { isUnproven, usersOf } from '../users/model.ts';
import { type Invitation, inviterName, tokenPurpose } from './model.ts';

export const INVITATION_PATH = '/accept-org-invite';

export async function mailInvitation(work: OrganizationWork, invitation: Invitation): Promise<void> {
  const { issuer, organization } = work;
  // Whoever sets the base receives the token, and setting it takes less than making an operator does.
  const ownBase = organization.is_super_admin ? null : settingsOf(issuer).invitation_base_url;
  const base = ownBase?.replace(/\/+$/, '') ?? issuerUrl(work.settings, issuer.id);
  const token = work.vault.unseal(tokenPurpose(invitation.id), invitation.token);
  const locale = chooseLocale([organization.default_locale]);
  const t = translator(locale);
  const inviter = inviterName(invitation);
  const names = { organization: displayName(organization), inviter: inviter ?? '' };
  const letter = {
    brand: brandOf(issuer, organization),
    locale,
    subject: t('invitation.title', names),
    lead: t(inviter ? 'invitation.leadFrom' : 'invitation.lead', names),
    quote: invitation.message ?? organization.details.invitation_message,
    action: { label: t('mail.invitation.action'), url: `${base}${INVITATION_PATH}?token=${token}` },
    footnote: t('mail.footnote', { time: formatTime(locale, invitation.expires_at) }),
  };
  const envelope = {
    issuerId: issuer.id,
    kind: await kindOf(work),
    sender: `${work.actor.type} ${work.actor.id}`,
    to: invitation.email_invited,
  };
  try {
    await sendLetter(work, envelope, () => letter);
  } catch (error) {
    if (!(error instanceof TooMuchMail)) throw error;
    throw new ApiError('rate_limited', reasonFor(error, envelope), {
      headers: { 'Retry-After': String(error.seconds) },
    });
  }
}

async function kindOf(work: OrganizationWork): Promise<MailKind> {
  const { type, id } = work.actor;
  if (type === 'api_key' || 'operator' in work) return 'operator invitation';
  const sender = await usersOf(work)
    .where({ id: id ?? '' })
    .first();
  return sender && !isUnproven(sender) ? 'member invitation' : 'unproven invitation';
}

function reasonFor({ party }: TooMuchMail, { kind, to }: Envelope): string {
  if (party === 'recipient') return `Too much mail has gone to ${to}. Try again later.`;
  return kind === 'unproven invitation'
    ? `Verify your own address to send more than ${UNPROVEN_INVITATIONS} invitations a day.`
    : 'You have sent too many invitations. Try again later.';
}
