import Type, { type Static } from 'typebox';
import {
  Choice,
  Email,
  FreeObject,
  Id,
  Metadata,
  Nullable,
  optional,
  Scopes,
  Shape,
  Text,
  Time,
  timestamps,
} from '../../http/schema.ts';
import { UserTitle } from '../memberships/schemas.ts';
import { RoleKeys } from '../roles/schemas.ts';

export const LONGEST_SECONDS = 30 * 24 * 60 * 60;
export const DEFAULT_SECONDS = 7 * 24 * 60 * 60;

export const INVITATION_STATUSES = ['pending', 'accepted', 'declined', 'expired', 'revoked'] as const;
export const InvitationStatus = Choice(INVITATION_STATUSES);
export type InvitationStatus = Static<typeof InvitationStatus>;

const changeable = {
  scopes: Scopes(),
  roles: RoleKeys,
  user_title: UserTitle,
  message: Nullable(Text(2000)),
  metadata: Metadata,
};
const inviter = Nullable(FreeObject(2048, { description: 'Who invites. The mail shows its name, or else its email.' }));

export const NewInvitation = Shape({
  email_invited: Email,
  ...optional({
    ...changeable,
    inviter,
    expires_in_seconds: Type.Integer({ minimum: 1, maximum: LONGEST_SECONDS, default: DEFAULT_SECONDS }),
  }),
});
export type NewInvitation = Static<typeof NewInvitation>;

export const InvitationChanges = Shape(optional({ ...changeable, expires_at: Time }));
export type InvitationChanges = Static<typeof InvitationChanges>;

export const InvitationView = Shape(
  {
    id: Id('inv'),
    org_id: Id('org'),
    email_invited: Email,
    status: InvitationStatus,
    ...changeable,
    inviter,
    ...timestamps,
    expires_at: Time,
    accepted_at: Nullable(Time),
    declined_at: Nullable(Time),
    revoked_at: Nullable(Time),
  },
  { title: 'Invitation' },
);
export type InvitationView = Static<typeof InvitationView>;
