import Type from 'typebox';
import { PageOf, pageBy, paging } from '../http/paging.ts';
import { type Route, routesBehind } from '../http/route.ts';
import { Choice, One, optional, Shape } from '../http/schema.ts';
import { issuerDoor } from '../issuers/door.ts';
import { given } from '../platform/json.ts';
import { createOrganization } from './create.ts';
import { deleteOrganization } from './delete.ts';
import { organizationDoor } from './door.ts';
import { organizationsOf, presentOrganization } from './model.ts';
import { NewOrganization, OrganizationChanges, OrganizationView, STATUSES, Tombstone } from './schemas.ts';
import { updateOrganization } from './update.ts';

const collection = routesBehind(issuerDoor, 'Organizations');
const route = routesBehind(organizationDoor, 'Organizations');

const presentTombstone = ({ id, deleted_at }: Tombstone): Tombstone => ({ id, status: 'deleted', deleted_at });

export const organizationRoutes: Route[] = [
  collection('GET', '/organizations', {
    name: 'listOrganizations',
    summary: 'List organizations. status=deleted lists the tombstones of deleted ones',
    right: 'issuers.organizations:read',
    query: Shape({
      ...paging('org'),
      ...optional({
        status: Choice([...STATUSES, 'deleted']),
        invitation_enabled: Type.Boolean(),
        mfa_required: Type.Boolean(),
      }),
    }),
    response: PageOf(Type.Union([OrganizationView, Tombstone])),
    handle({ work, query }) {
      const { status, invitation_enabled, mfa_required } = query;
      if (status === 'deleted') {
        const tombstones = work.db('organization_tombstones').where({ issuer_id: work.issuer.id });
        return pageBy('id', tombstones, query, presentTombstone);
      }
      const organizations = organizationsOf(work).where(given({ status, invitation_enabled }));
      if (mfa_required !== undefined) organizations.whereRaw(`(security @> '{"mfa_required":true}') = ?`, mfa_required);
      return pageBy('id', organizations, query, presentOrganization);
    },
  }),
  collection('POST', '/organizations', {
    name: 'createOrganization',
    summary: 'Create an organization',
    right: 'issuers.organizations:write',
    status: 201,
    body: NewOrganization,
    response: One(OrganizationView),
    handle: async ({ work, body }) => ({ data: presentOrganization(await createOrganization(work, body)) }),
  }),
  route('GET', '', {
    name: 'getOrganization',
    summary: 'Read an organization',
    right: 'issuers.organizations:read',
    response: One(OrganizationView),
    handle: ({ work }) => ({ data: presentOrganization(work.organization) }),
  }),
  route('PATCH', '', {
    name: 'updateOrganization',
    summary: 'Update, suspend or reactivate an organization',
    right: 'issuers.organizations:write',
    body: OrganizationChanges,
    response: One(OrganizationView),
    target: (work) => work.organization,
    handle: async ({ work, body }) => ({ data: presentOrganization(await updateOrganization(work, body)) }),
  }),
  route('DELETE', '', {
    name: 'deleteOrganization',
    summary: 'Delete an organization for good, with its keys, members, groups and invitations',
    right: 'issuers.organizations:write',
    target: (work) => work.organization,
    resumes: (organization) => organization.status === 'deleting',
    handle: ({ work }) => deleteOrganization(work),
  }),
];
