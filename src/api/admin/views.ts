import Type, { type Static } from 'typebox';
import { Choice, Id, IsoTime, iso, Nullable, Shape } from '../../http/schema.ts';
import { brandingOf, entitlementsOf, type Organization } from '../../model/organizations/model.ts';
import { rules, STATUSES } from '../../model/organizations/schemas.ts';

const text = Nullable(Type.String());
const limit = Nullable(Type.Integer());

export const AdminBranding = Shape(
  { logoUrl: text, faviconUrl: text, primaryColor: text, companyName: text, customCss: text },
  { title: 'AdminBranding' },
);

export const AdminOrganization = Shape(
  {
    id: Id('org'),
    name: text,
    slug: Type.String(),
    status: Choice(STATUSES),
    statusReason: text,
    isSuperAdmin: Type.Boolean(),
    defaultLocale: Type.String(),
    defaultLoginMethods: rules.default_login_methods,
    ...AdminBranding.properties,
    memberCount: Type.Integer(),
    tierId: Nullable(Id('tier')),
    entitlements: Type.Array(Type.String()),
    maxServices: limit,
    maxUsers: limit,
    customDomain: text,
    domainVerified: Type.Boolean(),
    domainApproved: Type.Boolean(),
    createdAt: IsoTime,
    updatedAt: IsoTime,
  },
  { title: 'AdminOrganization' },
);

export function presentBranding(organization: Organization): Static<typeof AdminBranding> {
  const { logo_url, favicon_url, primary_color, company_name, custom_css } = brandingOf(organization);
  return {
    logoUrl: logo_url ?? null,
    faviconUrl: favicon_url ?? null,
    primaryColor: primary_color ?? null,
    companyName: company_name ?? null,
    customCss: custom_css ?? null,
  };
}

export function presentForAdmin(organization: Organization): Static<typeof AdminOrganization> {
  const { id, name, slug, status, custom_domain } = organization;
  return {
    id,
    name,
    slug,
    status,
    statusReason: organization.status_reason,
    isSuperAdmin: organization.is_super_admin,
    defaultLocale: organization.default_locale ?? 'en',
    defaultLoginMethods: organization.default_login_methods,
    ...presentBranding(organization),
    memberCount: organization.member_count,
    tierId: organization.tier_id,
    entitlements: entitlementsOf(organization),
    maxServices: organization.max_services,
    maxUsers: organization.max_members,
    customDomain: custom_domain?.domain ?? null,
    domainVerified: custom_domain?.verified ?? false,
    domainApproved: custom_domain?.approved ?? false,
    createdAt: iso(organization.created_at),
    updatedAt: iso(organization.updated_at),
  };
}
