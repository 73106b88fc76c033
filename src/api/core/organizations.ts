import Type from 'typebox';
import { PageOf, pageBy, paging } from '../../http/paging.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Choice, One, optional, Shape } from '../../http/schema.ts';
import { createOrganization } from '../../model/lifecycle/create-organization.ts';
import { deleteOrganization } from '../../model/lifecycle/delete-organization.ts';
import { type Organization, organizationsOf, presentOrganization } from '../../model/organizations/model.ts';
import {
  NewOrganization,
  OrganizationChanges,
  OrganizationView,
  STATUSES,
  Tombstone,
} from '../../model/organizations/schemas.ts';
import { updateOrganization } from '../../model/organizations/update.ts';
import { given } from '../../platform/json.ts';
import { issuerDoor } from './issuer-door.ts';
import { organizationDoor } from './organization-door.ts';

const collection = routesBehind(issuerDoor, 'Organizations');
const route = routesBehind(organizationDoor, 'Organizations');

const SWITCHES = [
  ['mfa_required', `security @> '{"mfa_required":true}'`],
  ['sso_enabled', `sso @> '{"enabled":true}'`],
  ['sso_only', `sso @> '{"only":true}'`],
] as const;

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
        sso_enabled: Type.Boolean(),
        sso_only: Type.Boolean(),
      }),
    }),
    response: PageOf(Type.Union([OrganizationView, Tombstone])),
    handle({ work, query }) {
      const { status, invitation_enabled } = query;
      if (status === 'deleted') {
        const tombstones = work.db('organization_tombstones').where({ issuer_id: work.issuer.id });
        return pageBy('id', tombstones, query, presentTombstone);
      }
      const organizations = organizationsOf(work).where(given({ status, invitation_enabled }));
      for (const [filter, condition] of SWITCHES) {
        if (query[filter] !== undefined) organizations.whereRaw(`(${condition}) = ?`, [query[filter]]);
      }
      return pageBy('id', organizations, query, (organization: Organization) =>
        presentOrganization(work, organization),
      );
    },
  }),
  collection('POST', '/organizations', {
    name: 'createOrganization',
    summary: 'Create an organization',
    right: 'issuers.organizations:write',
    status: 201,
    body: NewOrganization,
    response: One(OrganizationView),
    handle: async ({ work, body }) => ({ data: presentOrganization(work, await createOrganization(work, body)) }),
  }),
  route('GET', '', {
    name: 'getOrganization',
    summary: 'Read an organization',
    right: 'issuers.organizations:read',
    response: One(OrganizationView),
    handle: ({ work }) => ({ data: presentOrganization(work, work.organization) }),
  }),
  route('PATCH', '', {
    name: 'updateOrganization',
    summary: 'Update, suspend or reactivate an organization',
    right: 'issuers.organizations:write',
    body: OrganizationChanges,
    response: One(OrganizationView),
    target: (work) => work.organization,
    handle: async ({ work, body }) => ({ data: presentOrganization(work, await updateOrganization(work, body)) }),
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
