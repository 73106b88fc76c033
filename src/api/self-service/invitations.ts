import Type, { type Static } from 'typebox';
import { notFound } from '../../http/errors.ts';
import { NumberedPageOf, numberedPage, numbering } from '../../http/numbered-pages.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Email, Id, IsoTime, iso, Nullable, optional, Shape } from '../../http/schema.ts';
import { acceptInvitation, closeInvitation } from '../../model/invitations/changes.ts';
import {
  getInvitation,
  type Invitation,
  invitationsOf,
  openInvitation,
  statusOf,
} from '../../model/invitations/model.ts';
import { InvitationStatus } from '../../model/invitations/schemas.ts';
import { RoleKeys } from '../../model/roles/schemas.ts';
import { holdingAfter, isRole, roleOf, rolesIn } from '../../model/roles/scopes.ts';
import { requireEmail } from '../../model/users/model.ts';
import { invite } from '../callers/delegation.ts';
import { canReach } from '../callers/rights.ts';
import { memberDoor, userDoor } from './door.ts';
import { OwnMembership, OwnOrganization, presentOwnMembership, presentOwnOrganization, RoleWord } from './views.ts';

const TAG = 'Self-service: invitations';
const route = routesBehind(memberDoor, TAG);

const OwnInvitation = Shape(
  {
    id: Id('inv'),
    email: Email,
    role: Nullable(RoleWord),
    roles: RoleKeys,
    status: InvitationStatus,
    created_at: IsoTime,
    updated_at: IsoTime,
    expires_at: IsoTime,
  },
  { title: 'OwnInvitation' },
);

function present(invitation: Invitation): Static<typeof OwnInvitation> {
  return {
    id: invitation.id,
    email: invitation.email_invited,
    role: roleOf(invitation.scopes),
    roles: rolesIn(invitation),
    status: statusOf(invitation),
    created_at: iso(invitation.created_at),
    updated_at: iso(invitation.updated_at),
    expires_at: iso(invitation.expires_at),
  };
}

export const invitationRoutes: Route[] = [
  routesBehind(userDoor, TAG)('POST', '/organizations/accept-invitation', {
    name: 'acceptInvitation',
    summary: 'Accept an invitation that was sent to the caller’s address',
    right: 'any user',
    body: Shape({
      token: Type.String({ pattern: '^[0-9a-f]{64}$', 'x-hint': 'must be the 64 hex characters from the mail' }),
    }),
    response: Shape({ organization: OwnOrganization, membership: OwnMembership }),
    async handle({ work: outer, body }) {
      const opened = await openInvitation(outer, body.token, true);
      if (!opened || !canReach(outer.caller, opened.invitation.org_id)) throw notFound('invitation');
      const member = await acceptInvitation(opened.work, opened.invitation, outer.caller.userId);
      return { organization: await presentOwnOrganization(opened.work), membership: presentOwnMembership(member) };
    },
  }),
  route('POST', '/invitations', {
    name: 'createOwnInvitation',
    summary: 'Invite an address, as a member unless told',
    right: 'admin',
    status: 201,
    body: Shape({ email: Email, ...optional({ role: RoleWord, roles: RoleKeys }) }),
    response: OwnInvitation,
    handle({ work, body: { email, role, roles = [] } }) {
      const scopes = role ? [role] : roles.some(isRole) ? [] : ['member'];
      return invite(work, requireEmail(email, 'email'), holdingAfter({ scopes, roles: [] }, { scopes, roles })).then(
        present,
      );
    },
  }),
  route('GET', '/invitations', {
    name: 'listOwnInvitations',
    summary: 'List invitations',
    right: 'admin',
    query: Shape({ ...numbering, ...optional({ status: InvitationStatus }) }),
    response: NumberedPageOf(OwnInvitation),
    handle: ({ work, query }) => numberedPage(invitationsOf(work, query.status).orderBy('id'), query, present),
  }),
  route('DELETE', '/invitations/{invitation_id}', {
    name: 'revokeOwnInvitation',
    summary: 'Revoke a pending invitation',
    right: 'admin',
    target: getInvitation,
    handle: async ({ work, target }) => void (await closeInvitation(work, target, 'revoked')),
  }),
];
