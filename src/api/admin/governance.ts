import { type Route, routesBehind } from '../../http/route.ts';
import { Id, optional, Shape, Text } from '../../http/schema.ts';
import { NewDomain } from '../../model/connections/proof.ts';
import { DECISIONS, type Decision, decide } from '../../model/organizations/govern.ts';
import { rules } from '../../model/organizations/schemas.ts';
import { updateOrganization } from '../../model/organizations/update.ts';
import { approveCustomDomain, removeCustomDomain } from '../../model/sites/custom-domain.ts';
import { adminOrganizationDoor } from './door.ts';
import { AdminOrganization, presentForAdmin } from './views.ts';

const route = routesBehind(adminOrganizationDoor, 'Admin: governance');

const SUMMARIES: Record<Decision, string> = {
  approve: 'Approve a pending organization, on another tier if one is given',
  reject: 'Reject a pending organization, for good',
  suspend: 'Suspend an organization',
  activate: 'Reactivate a suspended organization',
  archive: 'Archive an organization, for good',
};

const reason = Text(1000);

export const governanceRoutes: Route[] = [
  ...(Object.keys(SUMMARIES) as Decision[]).map((decision) =>
    route('POST', `/${decision}`, {
      name: `admin${decision.replace(/^./, (first) => first.toUpperCase())}Organization`,
      summary: SUMMARIES[decision],
      right: DECISIONS[decision].right,
      body: Shape(optional(decision === 'approve' ? { reason, tier_id: Id('tier') } : { reason })),
      response: AdminOrganization,
      target: (work) => work.organization,
      handle: ({ work, body }) => decide(work, decision, body).then(presentForAdmin),
    }),
  ),
  route('PATCH', '/tier', {
    name: 'adminSetTier',
    summary: 'Move an organization to a tier, or override its limits. A limit of null follows the tier again',
    right: 'TIER_MANAGE',
    body: Shape(optional({ tier_id: rules.tier_id, max_services: rules.max_services, max_users: rules.max_members })),
    response: AdminOrganization,
    target: (work) => work.organization,
    handle: ({ work, body: { max_users, ...rest } }) =>
      updateOrganization(work, { ...rest, max_members: max_users }).then(presentForAdmin),
  }),
  route('POST', '/domain/approve', {
    name: 'adminApproveDomain',
    summary: 'Let a verified custom domain serve. Send the domain to be sure that it is the one you looked at',
    right: 'ORG_APPROVE',
    body: Shape(optional(NewDomain.properties)),
    response: AdminOrganization,
    target: (work) => work.organization,
    handle: ({ work, body }) => approveCustomDomain(work, body.domain).then(() => presentForAdmin(work.organization)),
  }),
  route('DELETE', '/domain', {
    name: 'adminRemoveDomain',
    summary: 'Take a custom domain away, and end the sign-ins made there',
    right: 'ORG_APPROVE',
    target: (work) => work.organization,
    handle: ({ work }) => removeCustomDomain(work),
  }),
];
