import Type, { type Static } from 'typebox';
import { NumberedPageOf, numberedPage, numbering } from '../../http/numbered-pages.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Id, IsoTime, iso, Nullable, optional, Scopes, Shape } from '../../http/schema.ts';
import { getMember, type Member, membersOf } from '../../model/memberships/model.ts';
import { MemberChanges, MemberStatus, UserTitle } from '../../model/memberships/schemas.ts';
import type { OrganizationWork } from '../../model/organizations/model.ts';
import { RoleKeys } from '../../model/roles/schemas.ts';
import { isRole, rolesIn } from '../../model/roles/scopes.ts';
import { assign, dismiss, transferOwnership } from '../callers/delegation.ts';
import { memberDoor } from './door.ts';
import { OrganizationDetails, OwnMembership, presentDetails, presentOwnMembership, RoleWord } from './views.ts';

const route = routesBehind(memberDoor, 'Self-service: members');

const scopes = Scopes({ description: 'The member’s own scopes beside their role, out of the organization’s scopes.' });

const Colleague = Shape(
  {
    ...OwnMembership.properties,
    user_id: Id('usr', 'agt'),
    email: Nullable(Type.String()),
    name: Nullable(Type.String()),
    status: MemberStatus,
    scopes,
    roles: RoleKeys,
    groups: Type.Array(Id('grp')),
    user_title: UserTitle,
    joined_at: IsoTime,
    updated_at: IsoTime,
  },
  { title: 'Colleague' },
);

function presentColleague(member: Member): Static<typeof Colleague> {
  const { member_id, email, name, status, user_title } = member;
  return {
    ...presentOwnMembership(member),
    user_id: member_id,
    email,
    name,
    status,
    scopes: member.scopes.filter((scope) => !isRole(scope)),
    roles: rolesIn(member),
    groups: member.group_ids,
    user_title,
    joined_at: iso(member.joined_at),
    updated_at: iso(member.updated_at),
  };
}

const target = (work: OrganizationWork, { user_id }: { user_id: string }): Promise<Member> =>
  getMember(work, { member_id: user_id });

const { status, groups, user_title } = MemberChanges.properties;

export const memberRoutes: Route[] = [
  route('GET', '/members', {
    name: 'listColleagues',
    summary: 'List members',
    right: 'member',
    query: Shape(numbering),
    response: NumberedPageOf(Colleague),
    handle: ({ work, query }) => numberedPage(membersOf(work).orderBy('m.member_id'), query, presentColleague),
  }),
  ...(['PUT', 'PATCH'] as const).map((method) =>
    route(method, '/members/{user_id}', {
      name: `${method.toLowerCase()}Colleague`,
      summary: 'Change a member’s roles, scopes or groups, or suspend them',
      right: 'admin',
      body: Shape({ ...optional({ role: RoleWord, roles: RoleKeys, scopes }), status, groups, user_title }),
      response: Colleague,
      target,
      handle: async ({ work, target, body }) => presentColleague(await assign(work, target, body)),
    }),
  ),
  route('DELETE', '/members/{user_id}', {
    name: 'removeColleague',
    summary: 'Leave or, as an owner or admin, remove another member',
    right: 'member',
    target,
    handle: ({ work, target }) => dismiss(work, target),
  }),
  route('POST', '/transfer-ownership', {
    name: 'transferOwnership',
    summary: 'Make another member the owner, and become an admin',
    right: 'owner',
    body: Shape({ user_id: Id('usr') }),
    response: OrganizationDetails,
    async handle({ work, body }) {
      await transferOwnership(work, await target(work, body));
      return presentDetails(work);
    },
  }),
];
