import { acceptInvitation, closeInvitation } from '../../model/invitations/changes.ts';
import { INVITATION_PATH } from '../../model/invitations/mail.ts';
import { inviterName, type OpenedInvitation, openInvitation, statusOf } from '../../model/invitations/model.ts';
import type { IssuerWork } from '../../model/issuers/model.ts';
import { findMember } from '../../model/memberships/model.ts';
import { hasFreeSeat } from '../../model/memberships/seats.ts';
import { connectionFor } from '../../model/organizations/domain-holders.ts';
import { displayName } from '../../model/organizations/model.ts';
import { findUserByEmail, getUser } from '../../model/users/model.ts';
import { toApp } from '../pages/onward.ts';
import { changeAs, type Page, PageNotice, type Visit } from '../pages/page.ts';
import { render, renderNotice } from '../pages/render.ts';
import { type Flow, flowUrl } from './flow.ts';
import { showEntrance, takesOnlyPasskeys } from './forms.ts';
import { showSignIn } from './password.ts';

/** Returns an invitation that can be answered now, or ends the request with the reason why not. */
async function openPending(visit: Visit, work: IssuerWork, lock: boolean): Promise<OpenedInvitation> {
  const opened = await openInvitation(work, visit.field('token'), lock);
  if (!opened) throw new PageNotice('invitation.unknown', { status: 404 });
  const { organization } = opened.work;
  const values = { organization: displayName(organization) };
  const status = statusOf(opened.invitation);
  visit.organization = organization;
  if (status === 'accepted') {
    const invitee = await findUserByEmail(work, opened.invitation.email_invited);
    const stillIn = invitee && (await findMember(opened.work, invitee.id));
    if (stillIn) throw new PageNotice('invitation.member', { values, link: toApp(visit, organization.id) });
    throw new PageNotice('invitation.used', { status: 410, values });
  }
  if (status !== 'pending') throw new PageNotice(`invitation.${status}`, { status: 410, values });
  if (organization.status !== 'active') throw new PageNotice('invitation.frozen', { status: 409, values });
  return opened;
}

// A GET only looks, so a mail scanner spends nothing.
async function show(visit: Visit, status = 200): Promise<void> {
  const { work, invitation } = await openPending(visit, visit.work, false);
  const token = visit.field('token');
  const email = invitation.email_invited;
  visit.beforePasskey = takesOnlyPasskeys(visit);
  const flow: Flow = {
    next: `${INVITATION_PATH}?token=${token}`,
    org: invitation.org_id,
    email,
    invitation: token,
    beforePasskey: visit.beforePasskey,
  };
  const entrance = (await findUserByEmail(work, email)) || (await connectionFor(work, email)) ? 'sign-in' : 'sign-up';
  if (!visit.session) return entrance === 'sign-in' ? showSignIn(visit, flow) : showEntrance(visit, flow, 'sign-up');

  const user = await getUser(work, visit.session, false);
  const data = {
    token,
    organization: displayName(work.organization),
    inviter: inviterName(invitation),
    message: invitation.message ?? work.organization.details.invitation_message,
    invited: email,
    current: user.email,
    switchUrl: flowUrl(visit, `/${entrance}`, flow),
  };
  render(visit, user.email === email ? 'web/sign-in/invitation' : 'web/sign-in/invitation-switch', data, status);
}

async function answer(visit: Visit): Promise<void> {
  const { session } = visit;
  if (!session) return show(visit);
  const declining = visit.field('answer') === 'decline';
  const organization = await changeAs(visit, session.user_id, async (outer) => {
    const { work, invitation } = await openPending(visit, outer, true);
    const name = displayName(work.organization);
    if ((await getUser(work, session, false)).email !== invitation.email_invited) return undefined;
    if (declining) return closeInvitation(work, invitation, 'declined').then(() => name);
    if (!hasFreeSeat(work.organization) && !(await findMember(work, session.user_id))) {
      throw new PageNotice('invitation.full', { status: 409, values: { organization: name } });
    }
    return acceptInvitation(work, invitation, session.user_id).then(() => name);
  });
  if (organization === undefined) return show(visit, 403);
  renderNotice(visit, declining ? 'invitation.declined' : 'invitation.joined', {
    values: { organization },
    link: toApp(visit, declining ? undefined : visit.organization?.id),
  });
}

export const invitationPages: Page[] = [
  { method: 'GET', path: INVITATION_PATH, handle: show },
  { method: 'POST', path: INVITATION_PATH, handle: answer },
];
