import { conflict } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { domainOf } from '../../platform/addresses.ts';
import { nextVersion, now } from '../../platform/clock.ts';
import { newId } from '../../platform/ids.ts';
import { verifiedDomains } from '../connections/connection.ts';
import { acceptInvitation, closeInvitation } from '../invitations/changes.ts';
import { invitationsOf } from '../invitations/model.ts';
import { appUrlOf } from '../issuers/app-url.ts';
import { mailManagers, notify, portalUrl } from '../mail/notices.ts';
import { addMember } from '../memberships/changes.ts';
import { rememberDeparture, standingOf } from '../memberships/departures.ts';
import { activeUsersHolding, findMember } from '../memberships/model.ts';
import { hasFreeSeat } from '../memberships/seats.ts';
import { type OrganizationWork, ownedBy, requireActive } from '../organizations/model.ts';
import { isFreshlyProved, type User } from '../users/model.ts';
import { takesNewcomers, wayByDomain } from './offers.ts';
import { getJoinRequest, type JoinRequest, joinRequestsOf } from './requests.ts';

export const DECISIONS = [
  ['approve', 'approved'],
  ['reject', 'rejected'],
] as const;

export type Answer = 'join' | 'decline';
export type Outcome = 'joined' | 'requested' | 'declined' | 'full' | 'gone';

/** A user takes up or turns down what an organization offers their address. Both must be locked. */
export async function answerOffer(work: OrganizationWork, user: User, answer: Answer): Promise<Outcome> {
  const { organization } = work;
  if (!isFreshlyProved(user) || !takesNewcomers(organization)) return 'gone';
  if (await findMember(work, user.id)) return 'joined';
  const invitation = await invitationsOf(work, 'pending').where({ email_invited: user.email }).first();
  if (answer === 'decline') {
    if (invitation) await closeInvitation(work, invitation, 'declined');
    return 'declined';
  }
  const way = invitation ? 'invitation' : await wayByDomain(work, user);
  if (!way) return 'gone';
  if (way === 'request') return askToJoin(work, user).then(() => 'requested');
  if (!hasFreeSeat(organization)) return 'full';
  await (invitation ? acceptInvitation(work, invitation, user.id) : addByDomain(work, user.id));
  return 'joined';
}

/** Without being asked, and so not for someone who chose to leave. An invitation keeps its own terms. */
export async function joinAutomatically(work: OrganizationWork, user: User): Promise<void> {
  if ((await wayByDomain(work, user)) !== 'auto' || (await standingOf(work, user))) return;
  if (await invitationsOf(work, 'pending').where({ email_invited: user.email }).first()) return;
  await answerOffer(work, user, 'join');
}

async function addByDomain(work: OrganizationWork, member_id: string): Promise<void> {
  await addMember(work, {
    member_id,
    scopes: work.organization.default_member_scopes.filter((scope) => scope !== 'owner'),
  });
}

async function askToJoin(work: OrganizationWork, { id: user_id, email }: User): Promise<void> {
  if (await joinRequestsOf(work, 'pending').where('r.user_id', user_id).first()) return;
  const pending = { ...ownedBy(work), user_id, status: 'pending' };
  const id = newId('jrq');
  // One that has lapsed is still in the way.
  await work.db('join_requests').where(pending).delete();
  await work.db('join_requests').insert({ ...pending, id, email, created_at: now(), updated_at: now() });
  const request = await getJoinRequest(work, { join_request_id: id });
  await recordEvent(work, 'organization.join_request.created', request, request.org_id);
  const values = { requester: email, link: portalUrl(work, 'join-requests') };
  await mailManagers(work, activeUsersHolding(work, ['owner', 'admin']), 'join_request', values);
}

export async function decideJoinRequest(
  work: OrganizationWork,
  request: JoinRequest,
  status: 'approved' | 'rejected',
): Promise<JoinRequest> {
  const { organization } = work;
  const { id, user_id, email } = request;
  if (request.status !== 'pending') throw conflict(`The request has been ${request.status} already.`);
  const columns = { status, updated_at: nextVersion(request) };
  await work
    .db('join_requests')
    .where({ ...ownedBy(work), id })
    .update(columns);
  await recordEvent(work, `organization.join_request.${status}`, { ...request, ...columns }, organization.id);
  if (status === 'rejected') {
    await rememberDeparture(work, { id: user_id, email }, false);
  } else {
    requireActive(organization);
    if (!verifiedDomains(organization.sso).includes(domainOf(email)))
      throw conflict('The address is no longer on a verified domain.');
    await addByDomain(work, user_id);
    await notify(work, 'join_approved', email, { organization, values: { link: appUrlOf(work, organization.id) } });
  }
  return { ...request, ...columns };
}
