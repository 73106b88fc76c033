import { found } from '../../http/errors.ts';
import { now } from '../../platform/clock.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import { hashSecret } from '../../platform/secrets.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { findOrganization, type OrganizationWork, ownedBy } from '../organizations/model.ts';
import { rolesIn } from '../roles/scopes.ts';
import type { InvitationStatus, InvitationView } from './schemas.ts';

export interface Invitation extends Omit<InvitationView, 'accepted_at' | 'declined_at' | 'revoked_at'> {
  issuer_id: string;
  token_hash: Buffer;
  token: Buffer;
  closed_at: number | null;
  /** Where the organization's provider put the invitee, at a sign-in before they accepted. */
  mapped_groups?: string[];
}

export function tokenPurpose(invitationId: string): string {
  return `invitation token ${invitationId}`;
}

/** An invitation is expired from the moment its time is up, whenever the sweeper gets to its row. */
export function statusOf({ status, expires_at }: Invitation): InvitationStatus {
  return status === 'pending' && expires_at <= now() ? 'expired' : status;
}

export function invitationsOf(work: OrganizationWork, status?: InvitationStatus): Rows<Invitation> {
  const invitations = rowsOf<Invitation>(work.db, 'invitations', ownedBy(work));
  const current = `CASE WHEN status = 'pending' AND expires_at <= ? THEN 'expired' ELSE status END`;
  return status ? invitations.whereRaw(`${current} = ?`, [now(), status]) : invitations;
}

export async function getInvitation(work: OrganizationWork, params: { invitation_id: string }): Promise<Invitation> {
  return found(await invitationsOf(work).where({ id: params.invitation_id }).first(), 'invitation');
}

export interface OpenedInvitation {
  work: OrganizationWork;
  invitation: Invitation;
}

/** Finds an invitation by its mailed token. With `lock`, it is read again once its organization is held. */
export async function openInvitation(
  outer: IssuerWork,
  token: string,
  lock: boolean,
): Promise<OpenedInvitation | undefined> {
  const find = (): Promise<Invitation | undefined> =>
    rowsOf<Invitation>(outer.db, 'invitations', { issuer_id: outer.issuer.id, token_hash: hashSecret(token) }).first();
  const seen = await find();
  const organization = seen && (await findOrganization(outer, { id: seen.org_id }, lock));
  const invitation = lock ? await find() : seen;
  return organization && invitation && { work: { ...outer, organization }, invitation };
}

export function inviterName({ inviter }: Pick<Invitation, 'inviter'>): string | undefined {
  return [inviter?.name, inviter?.email].find((name): name is string => typeof name === 'string' && name !== '');
}

export function presentInvitation(invitation: Invitation): InvitationView {
  const {
    issuer_id: _issuer,
    token: _token,
    token_hash: _hash,
    mapped_groups: _groups,
    closed_at,
    ...shown
  } = invitation;
  const status = statusOf(invitation);
  return {
    ...shown,
    roles: rolesIn(invitation),
    status,
    accepted_at: status === 'accepted' ? closed_at : null,
    declined_at: status === 'declined' ? closed_at : null,
    revoked_at: status === 'revoked' ? closed_at : null,
  };
}
