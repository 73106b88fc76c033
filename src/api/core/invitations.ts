import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { One, optional, Shape } from '../../http/schema.ts';
import {
  closeInvitation,
  createInvitation,
  resendInvitation,
  updateInvitation,
} from '../../model/invitations/changes.ts';
import { getInvitation, invitationsOf, presentInvitation } from '../../model/invitations/model.ts';
import { InvitationChanges, InvitationStatus, InvitationView, NewInvitation } from '../../model/invitations/schemas.ts';
import { organizationDoor } from './organization-door.ts';

const route = routesBehind(organizationDoor, 'Invitations');

export const invitationRoutes: Route[] = [
  route('GET', '/invitations', {
    name: 'listInvitations',
    summary: 'List invitations',
    right: 'issuers.organizations:read',
    query: Shape({ ...paging('inv'), ...optional({ status: InvitationStatus }) }),
    response: PageOf(InvitationView),
    handle: ({ work, query }) => pageBy('id', invitationsOf(work, query.status), query, presentInvitation),
  }),
  route('POST', '/invitations', {
    name: 'createInvitation',
    summary: 'Invite an address. The token is in the mail and nowhere else',
    right: 'issuers.organizations:write',
    status: 201,
    body: NewInvitation,
    response: One(InvitationView),
    handle: async ({ work, body }) => ({ data: presentInvitation(await createInvitation(work, body)) }),
  }),
  route('GET', '/invitations/{invitation_id}', {
    name: 'getInvitation',
    summary: 'Read an invitation',
    right: 'issuers.organizations:read',
    response: One(InvitationView),
    target: getInvitation,
    handle: ({ target }) => ({ data: presentInvitation(target) }),
  }),
  route('PATCH', '/invitations/{invitation_id}', {
    name: 'updateInvitation',
    summary: 'Update a pending invitation',
    right: 'issuers.organizations:write',
    body: InvitationChanges,
    response: One(InvitationView),
    target: getInvitation,
    handle: async ({ work, target, body }) => ({ data: presentInvitation(await updateInvitation(work, target, body)) }),
  }),
  route('POST', '/invitations/{invitation_id}/revoke', {
    name: 'revokeInvitation',
    summary: 'Revoke a pending invitation',
    right: 'issuers.organizations:write',
    target: getInvitation,
    handle: async ({ work, target }) => void (await closeInvitation(work, target, 'revoked')),
  }),
  route('POST', '/invitations/{invitation_id}/resend', {
    name: 'resendInvitation',
    summary: 'Mail a pending invitation again, with the same link',
    right: 'issuers.organizations:write',
    target: getInvitation,
    handle: ({ work, target }) => resendInvitation(work, target),
  }),
];
