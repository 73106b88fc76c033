import { ApiError, conflict, invalidField, refusingDuplicates } from '../../http/errors.ts';
import { mergeMetadata } from '../../http/validate.ts';
import { recordEvent, SYSTEM } from '../../journal/record.ts';
import { now, SECOND } from '../../platform/clock.ts';
import { newId } from '../../platform/ids.ts';
import { hashSecret, newSecret } from '../../platform/secrets.ts';
import { groupsOf } from '../groups/model.ts';
import { addMember, updateMember } from '../memberships/changes.ts';
import { findMember, type Member } from '../memberships/model.ts';
import { type OrganizationWork, ownedBy, requireActive } from '../organizations/model.ts';
import { checkedHolding, firstHolding } from '../roles/holding.ts';
import { updateUser } from '../users/changes.ts';
import { findUserByEmail, getUser, requireEmail, requireNewEmail } from '../users/model.ts';
import { mailInvitation } from './mail.ts';
import { type Invitation, invitationsOf, presentInvitation, statusOf, tokenPurpose } from './model.ts';
import { saveInvitation } from './save.ts';
import { DEFAULT_SECONDS, type InvitationChanges, LONGEST_SECONDS, type NewInvitation } from './schemas.ts';

export async function createInvitation(work: OrganizationWork, fields: NewInvitation): Promise<Invitation> {
  const email = requireEmail(fields.email_invited, 'email_invited');
  const holding = await firstHolding(work, fields);
  requireInviting(work);
  const user = await findUserByEmail(work, email);
  if (!user) requireNewEmail(email, 'email_invited');
  if (user && (await findMember(work, user.id))) throw conflict(`${email} is already a member of this organization.`);
  await expireInvitations(work, email);

  const id = newId('inv');
  const token = newSecret('hex');
  const created_at = now();
  const invitation: Invitation = {
    id,
    ...ownedBy(work),
    email_invited: email,
    status: 'pending',
    ...holding,
    user_title: fields.user_title ?? null,
    message: fields.message ?? null,
    inviter: fields.inviter ?? null,
    metadata: mergeMetadata({}, fields.metadata),
    token_hash: hashSecret(token),
    token: work.vault.seal(tokenPurpose(id), token),
    created_at,
    updated_at: created_at,
    expires_at: created_at + (fields.expires_in_seconds ?? DEFAULT_SECONDS) * SECOND,
    closed_at: null,
  };
  await refusingDuplicates(work.db('invitations').insert(invitation), {
    invitations_pending: `${email} already has a pending invitation. Resend or revoke it.`,
  });
  await recordEvent(work, 'organization.invitation.created', presentInvitation(invitation), invitation.org_id);
  await mailInvitation(work, invitation);
  return invitation;
}

export async function updateInvitation(
  work: OrganizationWork,
  invitation: Invitation,
  changes: InvitationChanges,
): Promise<Invitation> {
  requireActive(work.organization);
  requirePending(invitation);
  const { expires_at } = changes;
  if (expires_at !== undefined && (expires_at <= now() || expires_at > now() + LONGEST_SECONDS * SECOND)) {
    throw invalidField('expires_at', 'must be in the future, and within 30 days, in Unix milliseconds');
  }
  const { scopes, roles } = await checkedHolding(work, invitation, changes);
  return saveInvitation(work, invitation, 'updated', {
    ...changes,
    scopes,
    ...(changes.roles && { roles }),
    metadata: mergeMetadata(invitation.metadata, changes.metadata),
  });
}

export async function resendInvitation(work: OrganizationWork, invitation: Invitation): Promise<void> {
  requireInviting(work);
  requirePending(invitation);
  await recordEvent(work, 'organization.invitation.resent', presentInvitation(invitation), invitation.org_id);
  await mailInvitation(work, invitation);
}

export function closeInvitation(
  work: OrganizationWork,
  invitation: Invitation,
  status: 'declined' | 'revoked',
): Promise<Invitation> {
  requirePending(invitation);
  return saveInvitation(work, invitation, status, { status, closed_at: now() });
}

/** The caller has shown the mailed token, and is signed in as this user. Together that proves the address. */
export async function acceptInvitation(
  work: OrganizationWork,
  invitation: Invitation,
  userId: string,
): Promise<Member> {
  const user = await getUser(work, { user_id: userId }, true);
  if (user.email !== invitation.email_invited) {
    throw new ApiError('access_denied', 'The invitation was sent to another address.');
  }
  requireActive(work.organization);
  requirePending(invitation, 'conflict');
  const { user_title } = invitation;
  const { scopes, roles } = await checkedHolding(work, invitation, invitation);
  // Someone who joined another way meanwhile gains the scopes, but an old invitation lifts no suspension.
  const existing = await findMember(work, user.id);
  const groups = await groupsOf(work)
    .whereIn('id', invitation.mapped_groups ?? [])
    .pluck('id');
  const member = existing
    ? await updateMember(work, existing, {
        scopes: [...existing.scopes, ...scopes],
        roles: [...existing.roles, ...roles],
      })
    : await addMember(work, { member_id: user.id, scopes, roles, groups, user_title });
  if (!user.email_verified) await updateUser(work, user, { email_verified: true });
  await saveInvitation(work, invitation, 'accepted', { status: 'accepted', closed_at: now() });
  return member;
}

/** Writes down, with their events, the expiries that have already happened. */
export async function expireInvitations(work: OrganizationWork, email?: string): Promise<void> {
  const due = invitationsOf(work, 'expired').where({ status: 'pending', ...(email && { email_invited: email }) });
  for (const invitation of await due.limit(100)) {
    await saveInvitation({ ...work, actor: SYSTEM }, invitation, 'expired', {
      status: 'expired',
      closed_at: invitation.expires_at,
    });
  }
}

function requireInviting({ organization }: OrganizationWork): void {
  requireActive(organization);
  if (!organization.invitation_enabled) throw conflict('The organization has invitation_enabled set to false.');
}

function requirePending(invitation: Invitation, code: 'invalid_request' | 'conflict' = 'invalid_request'): void {
  const status = statusOf(invitation);
  if (status !== 'pending') throw new ApiError(code, `The invitation is ${status}, and no longer pending.`);
}
