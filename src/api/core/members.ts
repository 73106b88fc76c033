import Type from 'typebox';
import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Choice, Id, Nullable, One, optional, Scope, Shape } from '../../http/schema.ts';
import { addMember, removeMember, updateMember } from '../../model/memberships/changes.ts';
import {
  getMember,
  type Member,
  membersHolding,
  membersInIssuer,
  membersOf,
  presentMember,
} from '../../model/memberships/model.ts';
import { MemberChanges, MemberStatus, MemberView, NewMember } from '../../model/memberships/schemas.ts';
import { STATUSES, type Status } from '../../model/organizations/schemas.ts';
import { getUser } from '../../model/users/model.ts';
import { issuerDoor } from './issuer-door.ts';
import { organizationDoor } from './organization-door.ts';

const route = routesBehind(organizationDoor, 'Members');

const UserOrganization = Shape(
  {
    id: Id('org'),
    ...MemberView.properties,
    organization: Shape({
      id: Id('org'),
      name: Nullable(Type.String()),
      slug: Type.String(),
      status: Choice(STATUSES),
    }),
  },
  { title: 'UserOrganization', description: 'A membership, with its organization’s id as its own.' },
);

interface MemberWithOrganization extends Member {
  organization: { id: string; name: string | null; slug: string; status: Status };
}

export const memberRoutes: Route[] = [
  route('GET', '/members', {
    name: 'listMembers',
    summary: 'List members. The scope filter counts scopes held through groups',
    right: 'issuers.organizations:read',
    query: Shape({ ...paging('usr', 'agt'), ...optional({ status: MemberStatus, scope: Scope }) }),
    response: PageOf(MemberView),
    handle({ work, query }) {
      const members = query.scope ? membersHolding(work, [query.scope]) : membersOf(work);
      if (query.status) members.where('m.status', query.status);
      return pageBy('m.member_id', members, query, presentMember);
    },
  }),
  route('POST', '/members', {
    name: 'addMember',
    summary: 'Add a user or an agent as a member',
    right: 'issuers.organizations:write',
    status: 201,
    body: NewMember,
    response: One(MemberView),
    handle: async ({ work, body }) => ({ data: presentMember(await addMember(work, body)) }),
  }),
  route('GET', '/members/{member_id}', {
    name: 'getMember',
    summary: 'Read a member',
    right: 'issuers.organizations:read',
    response: One(MemberView),
    target: getMember,
    handle: ({ target }) => ({ data: presentMember(target) }),
  }),
  route('PATCH', '/members/{member_id}', {
    name: 'updateMember',
    summary: 'Change a member’s scopes, groups or title, or suspend them',
    right: 'issuers.organizations:write',
    body: MemberChanges,
    response: One(MemberView),
    target: getMember,
    handle: async ({ work, target, body }) => ({ data: presentMember(await updateMember(work, target, body)) }),
  }),
  route('DELETE', '/members/{member_id}', {
    name: 'removeMember',
    summary: 'Remove a member, even the last owner. Their account and sign-ins stay',
    right: 'issuers.organizations:write',
    target: getMember,
    handle: ({ work, target }) => removeMember(work, target),
  }),
  routesBehind(issuerDoor, 'Users')('GET', '/users/{user_id}/organizations', {
    name: 'listUserOrganizations',
    summary: 'List a user’s memberships, active or not',
    right: 'issuers.users:read',
    query: Shape(paging('org')),
    response: PageOf(UserOrganization),
    target: getUser,
    handle({ work, target, query }) {
      const organization = `json_build_object('id', o.id, 'name', o.name, 'slug', o.slug, 'status', o.status)`;
      const memberships = membersInIssuer(work)
        .join('organizations as o', { 'o.issuer_id': 'm.issuer_id', 'o.id': 'm.org_id' })
        .select(work.db.raw(`${organization} AS organization`))
        .where('m.member_id', target.id);
      return pageBy('m.org_id', memberships, query, (member: MemberWithOrganization) => ({
        id: member.org_id,
        ...presentMember(member),
        organization: member.organization,
      }));
    },
  }),
];
