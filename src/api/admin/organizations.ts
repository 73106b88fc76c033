import Type from 'typebox';
import { found } from '../../http/errors.ts';
import { NumberedPageOf, numberedPage, numbering } from '../../http/numbered-pages.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Choice, Name, optional, Shape, Text } from '../../http/schema.ts';
import { BrandingChanges } from '../../model/branding/schemas.ts';
import { CascadeCounts, cascadeCounts } from '../../model/lifecycle/cascade-counts.ts';
import { createOrganization } from '../../model/lifecycle/create-organization.ts';
import { deleteOrganization } from '../../model/lifecycle/delete-organization.ts';
import { AuditEvent, AuditQuery, auditEvents } from '../../model/organizations/audit.ts';
import { byIdOrSlug, findOrganization } from '../../model/organizations/model.ts';
import { rules, STATUSES } from '../../model/organizations/schemas.ts';
import { searchOrganizations } from '../../model/organizations/search.ts';
import { withStatus } from '../../model/organizations/status.ts';
import { updateOrganization } from '../../model/organizations/update.ts';
import { adminDoor, adminOrganizationDoor } from './door.ts';
import { AdminBranding, AdminOrganization, presentBranding, presentForAdmin } from './views.ts';

const TAG = 'Admin: organizations';
const collection = routesBehind(adminDoor, TAG);
const route = routesBehind(adminOrganizationDoor, TAG);

const { slug, default_locale, default_login_methods } = rules;
const rest = { slug, default_locale, default_login_methods };

export const organizationRoutes: Route[] = [
  collection('POST', '/organizations', {
    name: 'adminCreateOrganization',
    summary: 'Create an organization',
    right: 'ORG_CREATE',
    status: 201,
    body: Shape({ name: Name, ...optional(rest) }),
    response: AdminOrganization,
    handle: ({ work, body }) => createOrganization(work, body).then(presentForAdmin),
  }),
  collection('GET', '/organizations', {
    name: 'adminListOrganizations',
    summary: 'List organizations, newest first unless told',
    right: 'ORG_READ',
    query: Shape({
      ...numbering,
      ...optional({
        search: Text(200, { description: 'Part of a name or slug.' }),
        status: Choice(STATUSES),
        sort: Choice(['name', 'createdAt']),
        order: Choice(['asc', 'desc']),
      }),
    }),
    response: NumberedPageOf(AdminOrganization),
    handle: ({ work, query }) => numberedPage(searchOrganizations(work, query), query, presentForAdmin),
  }),
  route('GET', '', {
    name: 'adminGetOrganization',
    summary: 'Read an organization, by id or slug',
    right: 'ORG_READ',
    response: AdminOrganization,
    handle: ({ work }) => presentForAdmin(work.organization),
  }),
  route('PUT', '', {
    name: 'adminUpdateOrganization',
    summary: 'Update the fields that are sent',
    right: 'ORG_UPDATE',
    body: Shape(optional({ name: Name, ...rest })),
    response: AdminOrganization,
    target: (work) => work.organization,
    handle: ({ work, body }) => updateOrganization(work, body).then(presentForAdmin),
  }),
  route('GET', '/branding', {
    name: 'adminGetBranding',
    summary: 'Read the branding',
    right: 'ORG_READ',
    response: AdminBranding,
    handle: ({ work }) => presentBranding(work.organization),
  }),
  route('PUT', '/branding', {
    name: 'adminUpdateBranding',
    summary: 'Update the branding fields that are sent; null clears one',
    right: 'ORG_UPDATE',
    body: BrandingChanges,
    response: AdminOrganization,
    target: (work) => work.organization,
    handle: ({ work, body }) => updateOrganization(work, { branding: body }).then(presentForAdmin),
  }),
  route('DELETE', '', {
    name: 'adminDestroyOrganization',
    summary: 'Delete an organization for good or, with dry-run, count what would go',
    right: 'ORG_ARCHIVE',
    query: Shape(optional({ 'dry-run': Type.Boolean() })),
    response: Shape({
      dryRun: Type.Optional(Type.Literal(true)),
      organization: AdminOrganization,
      cascadeCounts: CascadeCounts,
    }),
    target: (work) => work.organization,
    resumes: (organization) => organization.status === 'deleting',
    async handle({ work, query }) {
      // A dry run is refused wherever the real one would be.
      withStatus(work.organization, { status: 'deleting' });
      const report = { organization: presentForAdmin(work.organization), cascadeCounts: await cascadeCounts(work) };
      if (query['dry-run']) return { dryRun: true as const, ...report };
      await deleteOrganization(work);
      return report;
    },
  }),
  collection('GET', '/organizations/{org}/audit-events', {
    name: 'adminListAuditEvents',
    summary: 'List an organization’s audit events. By id, this works after it is deleted',
    right: 'ORG_READ',
    query: AuditQuery,
    response: NumberedPageOf(AuditEvent),
    async target(work, { org }): Promise<{ id: string; updated_at: number }> {
      const tombstone = work.db('organization_tombstones').where({ issuer_id: work.issuer.id, id: org });
      const living = await findOrganization(work, byIdOrSlug(org), false);
      return found(living ?? (await tombstone.first('id', 'deleted_at as updated_at')), 'organization');
    },
    handle: ({ work, target, query }) => auditEvents(work, target.id, query),
  }),
];
