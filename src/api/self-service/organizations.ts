import Type from 'typebox';
import { NumberedPageOf, numberedPage, numbering } from '../../http/numbered-pages.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Choice, Metadata, optional, Shape } from '../../http/schema.ts';
import { deleteOrganization } from '../../model/lifecycle/delete-organization.ts';
import { getMember } from '../../model/memberships/model.ts';
import { AuditEvent, AuditQuery, auditEvents } from '../../model/organizations/audit.ts';
import { type Organization, organizationsOf, requireOpen } from '../../model/organizations/model.ts';
import { details, rules, STATUSES } from '../../model/organizations/schemas.ts';
import { updateOrganization } from '../../model/organizations/update.ts';
import { foundOrganization } from '../callers/found-organization.ts';
import { usableOrganizationIds } from '../callers/rights.ts';
import { NewTokens, tokensWithActive } from './active.ts';
import { memberDoor, userDoor } from './door.ts';
import {
  OrganizationDetails,
  OwnMembership,
  OwnName,
  OwnOrganization,
  presentDetails,
  presentOwnMembership,
  presentOwnOrganization,
} from './views.ts';

const TAG = 'Self-service: organizations';
const collection = routesBehind(userDoor, TAG);
const route = routesBehind(memberDoor, TAG);

const rest = { slug: rules.slug, logo_url: details.logo_url, metadata: Metadata };

export const organizationRoutes: Route[] = [
  collection('POST', '/organizations', {
    name: 'createOwnOrganization',
    summary: 'Create an organization, as its owner',
    right: 'any user',
    body: Shape({ name: OwnName, ...optional(rest) }),
    response: Shape({ organization: OwnOrganization, membership: OwnMembership, ...NewTokens.properties }),
    async handle({ work: outer, body: { metadata, ...fields } }) {
      const work = { ...outer, organization: await foundOrganization(outer, { ...fields, public_metadata: metadata }) };
      return {
        organization: await presentOwnOrganization(work),
        membership: presentOwnMembership(await getMember(work, { member_id: work.caller.userId })),
        ...(await tokensWithActive(work, work.organization.id, false)),
      };
    },
  }),
  collection('GET', '/organizations', {
    name: 'listOwnOrganizations',
    summary: 'List the caller’s organizations',
    right: 'any user',
    query: Shape({ ...numbering, ...optional({ status: Choice(STATUSES) }) }),
    response: Type.Array(OrganizationDetails),
    async handle({ work, query }) {
      const organizations = organizationsOf(work)
        .whereIn('id', await usableOrganizationIds(work))
        .orderBy('id');
      if (query.status) organizations.where({ status: query.status });
      const present = (organization: Organization) => presentDetails({ ...work, organization });
      return (await numberedPage(organizations, query, present)).data;
    },
  }),
  route('GET', '', {
    name: 'getOwnOrganization',
    summary: 'Read an organization, by id or slug',
    right: 'member',
    response: OrganizationDetails,
    handle: ({ work }) => presentDetails(work),
  }),
  ...(['PATCH', 'PUT'] as const).map((method) =>
    route(method, '', {
      name: `${method.toLowerCase()}OwnOrganization`,
      summary: 'Update the fields that are sent',
      right: 'admin',
      body: Shape(optional({ name: OwnName, ...rest })),
      response: OrganizationDetails,
      target: (work) => work.organization,
      async handle({ work, body: { metadata, ...fields } }) {
        requireOpen(work.organization);
        await updateOrganization(work, { ...fields, public_metadata: metadata });
        return presentDetails(work);
      },
    }),
  ),
  route('DELETE', '', {
    name: 'deleteOwnOrganization',
    summary: 'Delete an organization for good',
    right: 'head',
    response: Shape({ message: Type.String() }),
    target: (work) => work.organization,
    resumes: (organization) => organization.status === 'deleting',
    handle: ({ work }) => deleteOrganization(work).then(() => ({ message: 'Organization deleted successfully' })),
  }),
  route('GET', '/audit-events', {
    name: 'listOwnAuditEvents',
    summary: 'List what has happened in the organization, newest first',
    right: 'admin',
    query: AuditQuery,
    response: NumberedPageOf(AuditEvent),
    handle: ({ work, query }) => auditEvents(work, work.organization.id, query),
  }),
];
