import { recordEvent } from '../../journal/record.ts';
import { nextVersion, now } from '../../platform/clock.ts';
import type { OrganizationWork } from '../organizations/model.ts';
import { type Invitation, invitationsOf, presentInvitation } from './model.ts';

export async function saveInvitation(
  work: OrganizationWork,
  invitation: Invitation,
  verb: 'updated' | 'accepted' | 'declined' | 'revoked' | 'expired',
  changes: Partial<Invitation>,
): Promise<Invitation> {
  const columns = { ...changes, updated_at: nextVersion(invitation) };
  await invitationsOf(work).where({ id: invitation.id }).update(columns);
  const saved = { ...invitation, ...columns };
  await recordEvent(work, `organization.invitation.${verb}`, presentInvitation(saved), saved.org_id);
  return saved;
}

/** So that someone who is removed cannot come back in through an invitation that they never used. */
export async function revokeInvitationTo(work: OrganizationWork, email: string): Promise<void> {
  const pending = await invitationsOf(work, 'pending').where({ email_invited: email }).first();
  if (pending) await saveInvitation(work, pending, 'revoked', { status: 'revoked', closed_at: now() });
}

/** So that an owner or admin cannot keep their role by having invited another address of theirs. */
export async function revokeRolesOffered(work: OrganizationWork, inviterId: string, roles: string[]): Promise<void> {
  if (roles.length === 0) return;
  for (const offer of await invitationsOf(work, 'pending').whereRaw(`inviter->>'id' = ?`, [inviterId])) {
    if (offer.scopes.some((scope) => roles.includes(scope)) || (offer.roles.length > 0 && roles.includes('admin')))
      await saveInvitation(work, offer, 'revoked', { status: 'revoked', closed_at: now() });
  }
}
