import { ApiError } from '../../http/errors.ts';
import { type Envelope, TooMuchMail, UNPROVEN_INVITATIONS } from '../../platform/mail-bounds.ts';
import { chooseLocale, formatTime } from '../../platform/messages.ts';
import { addressGroup } from '../../platform/networks.ts';
import { issuerUrl, settingsOf } from '../issuers/model.ts';
import { sendLetter } from '../mail/letter.ts';
import type { OrganizationWork } from '../organizations/model.ts';
import { sessionsOf } from '../sessions/model.ts';
import { isUnproven, usersOf } from '../users/model.ts';
import { type Invitation, inviterName, tokenPurpose } from './model.ts';

export const INVITATION_PATH = '/accept-org-invite';

/** The one address has had too much mail. The sender may still invite others. */
export class AddressFull extends ApiError {}

export async function mailInvitation(work: OrganizationWork, invitation: Invitation): Promise<void> {
  const { issuer, organization } = work;
  // Whoever sets the base receives the token, and setting it takes less than making an operator does.
  const ownBase = organization.is_super_admin ? null : settingsOf(issuer).invitation_base_url;
  const base = ownBase?.replace(/\/+$/, '') ?? issuerUrl(work.settings, issuer.id);
  const token = work.vault.unseal(tokenPurpose(invitation.id), invitation.token);
  const locale = chooseLocale([organization.default_locale]);
  const values = {
    link: `${base}${INVITATION_PATH}?token=${token}`,
    inviter: inviterName(invitation),
    message: invitation.message ?? organization.details.invitation_message,
    expires: formatTime(locale, invitation.expires_at),
  };
  const envelope = { ...(await originOf(work)), to: invitation.email_invited };
  try {
    await sendLetter(work, envelope, () => ({ kind: 'invitation', locale, organization, values }));
  } catch (error) {
    if (!(error instanceof TooMuchMail)) throw error;
    const Refusal = error.party === 'recipient' ? AddressFull : ApiError;
    throw new Refusal('rate_limited', reasonFor(error, envelope), {
      headers: { 'Retry-After': String(error.seconds) },
    });
  }
}

async function originOf(work: OrganizationWork): Promise<Pick<Envelope, 'kind' | 'sender'>> {
  const { type, id } = work.actor;
  const sender = `${type} ${id}`;
  if (type === 'api_key' || 'operator' in work) return { kind: 'operator invitation', sender };
  const user = await usersOf(work)
    .where({ id: id ?? '' })
    .first();
  if (user && !isUnproven(user)) return { kind: 'member invitation', sender };
  // Another such account costs nothing, so they count together by where they signed in from.
  const session = user && (await sessionsOf(work, user.id).orderBy('created_at').first());
  return { kind: 'unproven invitation', sender: session?.ip ? `sign-ups at ${addressGroup(session.ip)}` : sender };
}

function reasonFor({ party }: TooMuchMail, { kind, to }: Pick<Envelope, 'kind' | 'to'>): string {
  if (party === 'recipient') return `Too much mail has gone to ${to}. Try again later.`;
  return kind === 'unproven invitation'
    ? `Verify your own address to send more than ${UNPROVEN_INVITATIONS} invitations a day.`
    : 'You have sent too many invitations. Try again later.';
}
