import Type, { type Static } from 'typebox';
import { NumberedPageOf, numberedPage, numbering } from '../../http/numbered-pages.ts';
import { type Route, routesBehind } from '../../http/route.ts';
import { Id, IsoTime, iso, Name, optional, Shape } from '../../http/schema.ts';
import { rules } from '../../model/organizations/schemas.ts';
import { createTier, deleteTier, updateTier } from '../../model/tiers/changes.ts';
import { Entitlements } from '../../model/tiers/entitlements.ts';
import { getTier, type Tier, tiersOf } from '../../model/tiers/model.ts';
import { adminDoor } from './door.ts';

const route = routesBehind(adminDoor, 'Admin: tiers');

const rest = {
  default_max_services: rules.max_services,
  default_max_users: rules.max_members,
  entitlements: Entitlements,
  is_default: Type.Boolean(),
};

const TierView = Shape(
  {
    id: Id('tier'),
    name: Name,
    defaultMaxServices: rules.max_services,
    defaultMaxUsers: rules.max_members,
    entitlements: Entitlements,
    isDefault: Type.Boolean(),
    createdAt: IsoTime,
    updatedAt: IsoTime,
  },
  { title: 'Tier' },
);

function present(tier: Tier): Static<typeof TierView> {
  return {
    id: tier.id,
    name: tier.name,
    defaultMaxServices: tier.default_max_services,
    defaultMaxUsers: tier.default_max_users,
    entitlements: tier.entitlements,
    isDefault: tier.is_default,
    createdAt: iso(tier.created_at),
    updatedAt: iso(tier.updated_at),
  };
}

export const tierRoutes: Route[] = [
  route('GET', '/tiers', {
    name: 'adminListTiers',
    summary: 'List tiers',
    right: 'ORG_READ',
    query: Shape(numbering),
    response: NumberedPageOf(TierView),
    handle: ({ work, query }) => numberedPage(tiersOf(work).orderBy('id'), query, present),
  }),
  route('POST', '/tiers', {
    name: 'adminCreateTier',
    summary: 'Create a tier. A limit that is absent or null is no limit',
    right: 'TIER_MANAGE',
    status: 201,
    body: Shape({ name: Name, ...optional(rest) }),
    response: TierView,
    handle: ({ work, body }) => createTier(work, body).then(present),
  }),
  route('GET', '/tiers/{tier_id}', {
    name: 'adminGetTier',
    summary: 'Read a tier',
    right: 'ORG_READ',
    response: TierView,
    target: getTier,
    handle: ({ target }) => present(target),
  }),
  route('PUT', '/tiers/{tier_id}', {
    name: 'adminUpdateTier',
    summary: 'Update the fields that are sent, for every organization on the tier',
    right: 'TIER_MANAGE',
    body: Shape(optional({ name: Name, ...rest })),
    response: TierView,
    target: getTier,
    handle: ({ work, target, body }) => updateTier(work, target, body).then(present),
  }),
  route('DELETE', '/tiers/{tier_id}', {
    name: 'adminDeleteTier',
    summary: 'Delete a tier that no organization is on',
    right: 'TIER_MANAGE',
    target: getTier,
    handle: ({ work, target }) => deleteTier(work, target),
  }),
];
