import Type, { type Static } from 'typebox';
import { Choice, Id, IsoTime, iso, Line, Metadata, Nullable, Shape } from '../../http/schema.ts';
import { servicesOf } from '../../model/clients/model.ts';
import { activeUsersHolding, type Member } from '../../model/memberships/model.ts';
import { entitlementsOf, type OrganizationWork } from '../../model/organizations/model.ts';
import { STATUSES } from '../../model/organizations/schemas.ts';
import { effectiveScopes, ROLES, roleOf } from '../../model/roles/scopes.ts';
import { getTier } from '../../model/tiers/model.ts';
import { countOf } from '../../platform/database.ts';

export const RoleWord = Choice(ROLES);

export const OwnName = Type.String({ ...Line(100), minLength: 2 });

const Limit = Nullable(Type.Integer());

export const OwnOrganization = Shape(
  {
    id: Id('org'),
    slug: Type.String(),
    name: Nullable(Type.String()),
    logo_url: Nullable(Type.String()),
    metadata: Metadata,
    owner_user_id: Nullable(Id('usr')),
    status: Choice(STATUSES),
    tier_id: Nullable(Id('tier')),
    entitlements: Type.Array(Type.String()),
    max_services: Limit,
    max_users: Limit,
    custom_domain: Nullable(Type.String()),
    domain_verified: Type.Boolean(),
    created_at: IsoTime,
    updated_at: IsoTime,
  },
  { title: 'OwnOrganization' },
);

export const OrganizationDetails = Shape(
  {
    organization: OwnOrganization,
    membership_count: Type.Integer(),
    service_count: Type.Integer(),
    tier: Nullable(
      Shape({ id: Id('tier'), name: Type.String(), default_max_services: Limit, default_max_users: Limit }),
    ),
  },
  { title: 'OrganizationDetails' },
);

export const OwnMembership = Shape({ id: Id('mem'), role: Nullable(RoleWord) });

export async function presentOwnOrganization(work: OrganizationWork): Promise<Static<typeof OwnOrganization>> {
  const { id, slug, name, status, tier_id, max_services, custom_domain, ...organization } = work.organization;
  const owner = await activeUsersHolding(work, ['owner']).orderBy(['m.joined_at', 'm.id']).first();
  return {
    id,
    slug,
    name,
    logo_url: organization.details.logo_url,
    metadata: organization.public_metadata,
    owner_user_id: owner?.user_id ?? null,
    status,
    tier_id,
    entitlements: entitlementsOf(work.organization),
    max_services,
    max_users: organization.max_members,
    custom_domain: custom_domain?.domain ?? null,
    domain_verified: custom_domain?.verified ?? false,
    created_at: iso(organization.created_at),
    updated_at: iso(organization.updated_at),
  };
}

export async function presentDetails(work: OrganizationWork): Promise<Static<typeof OrganizationDetails>> {
  const { tier_id, member_count } = work.organization;
  const tier = tier_id ? await getTier(work, { tier_id }, false) : null;
  return {
    organization: await presentOwnOrganization(work),
    membership_count: member_count,
    service_count: await countOf(servicesOf(work)),
    tier: tier && {
      id: tier.id,
      name: tier.name,
      default_max_services: tier.default_max_services,
      default_max_users: tier.default_max_users,
    },
  };
}

export function presentOwnMembership(member: Member): Static<typeof OwnMembership> {
  return { id: member.id, role: roleOf(effectiveScopes(member)) };
}
