import Type, { type Static } from 'typebox';
import { Choice, Id, Metadata, Nullable, optional, Scopes, Shape, Text, Time } from '../../http/schema.ts';
import { RoleKeys } from '../roles/schemas.ts';
import { ROLES } from '../roles/scopes.ts';

export const MemberStatus = Choice(['active', 'suspended']);
export const UserTitle = Nullable(Text(200));

export const MAX_HELD_GROUPS = 2000;

const MemberId = Id('usr', 'agt');
const changeable = {
  scopes: Scopes(),
  roles: RoleKeys,
  groups: Type.Array(Id('grp'), { maxItems: MAX_HELD_GROUPS }),
  user_title: UserTitle,
  metadata: Metadata,
};

export const NewMember = Shape({ member_id: MemberId, ...optional(changeable) });
export type NewMember = Static<typeof NewMember>;

export const MemberChanges = Shape(optional({ status: MemberStatus, ...changeable }));
export type MemberChanges = Static<typeof MemberChanges>;

export const MemberView = Shape(
  {
    member_id: MemberId,
    org_id: Id('org'),
    user: Shape({ id: MemberId, email: Nullable(Type.String()), name: Nullable(Type.String()) }),
    status: MemberStatus,
    ...changeable,
    effective_scopes: Type.Array(Type.String(), { description: 'As in its entry in the claim.' }),
    effective_roles: Type.Array(Type.String(), { description: 'Its own roles and its groups’.' }),
    role: Nullable(Choice(ROLES)),
    directory: Type.Optional(
      Type.Record(Type.String(), Type.Unknown(), {
        description: 'Their SCIM attributes, once the organization’s directory has sent any.',
      }),
    ),
    joined_at: Time,
    updated_at: Time,
  },
  { title: 'Member' },
);
export type MemberView = Static<typeof MemberView>;
