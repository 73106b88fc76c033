import { conflict, invalidField } from '../../http/errors.ts';
import { mergeMetadata, replaceClaims } from '../../http/validate.ts';
import { given, mergePatch } from '../../platform/json.ts';
import { checkCustomCss } from '../branding/css.ts';
import { connectionAfter, connectionKey, verifiedDomains } from '../connections/connection.ts';
import type { GroupMapping } from '../connections/schemas.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { MAX_OVERRIDES, type Overrides } from '../tiers/entitlements.ts';
import { limitsAfter } from './limits.ts';
import { findOrganization, type Organization } from './model.ts';
import { details, type OrganizationChanges } from './schemas.ts';
import { freeSlug, requireSlug } from './slugs.ts';

export const DUPLICATES = {
  organizations_name: 'An organization with this name already exists.',
  organizations_custom_domain: 'Another organization has verified this domain.',
  organizations_slug: 'An organization with this slug already exists.',
};

/** Upper case first, so that ß and SS meet. */
export function foldName(name: string): string {
  return name.trim().normalize('NFKC').toUpperCase().toLowerCase().replace(/\s+/g, ' ');
}

/** An organization with the given fields checked and applied. Create and update both go through here. */
export async function withFields(
  work: IssuerWork,
  current: Organization,
  fields: OrganizationChanges,
): Promise<Organization> {
  const name = fields.name === undefined ? current.name : (fields.name?.trim() ?? null);
  const claims = replaceClaims(current.claims, fields.claims);
  const { invitation_enabled, domain_join, default_locale, default_login_methods } = fields;
  if (current.is_super_admin && (domain_join ?? 'off') !== 'off')
    throw invalidField('domain_join', 'must be off for the super-admin organization');
  await checkGroupMappings(work, current, fields.sso?.group_mappings);
  const { logo_url, ...branding } = fields.branding ?? {};
  checkCustomCss(fields.branding?.custom_css, 'custom_css');
  const changedDetails = Object.entries(fields).filter(([field, value]) => field in details && value !== undefined);
  return {
    ...current,
    ...given({ invitation_enabled, domain_join, default_locale, default_login_methods }),
    ...(await limitsAfter(work, current, fields)),
    entitlement_overrides: overridesAfter(current.entitlement_overrides, fields.entitlement_overrides),
    branding: mergePatch(current.branding, branding),
    name,
    name_key: name && foldName(name),
    slug: fields.slug === undefined ? current.slug : await availableSlug(work, current, fields.slug),
    details: { ...current.details, ...given({ logo_url }), ...Object.fromEntries(changedDetails) },
    default_member_scopes: [...new Set(fields.default_member_scopes ?? current.default_member_scopes)],
    scopes: [...new Set(fields.scopes ?? current.scopes)],
    ...connectionAfter(work, current, fields.sso),
    security: mergePatch(current.security, fields.security),
    claims,
    metadata: mergeMetadata(current.metadata, fields.metadata),
    public_metadata: mergeMetadata(current.public_metadata, fields.public_metadata, 'public_metadata'),
  };
}

function overridesAfter(current: Overrides, changes: OrganizationChanges['entitlement_overrides']): Overrides {
  const overrides = changes === null ? {} : (mergePatch(current, changes) as Overrides);
  if (Object.keys(overrides).length > MAX_OVERRIDES)
    throw invalidField('entitlement_overrides', `must have ${MAX_OVERRIDES} keys at most`);
  return overrides;
}

export function withAssurance(organization: Organization): Organization {
  const { security, default_login_methods: methods, is_super_admin, sso } = organization;
  const connection = sso.enabled && {
    key: connectionKey(organization),
    trustMfa: sso.trust_mfa,
    bound: sso.only ? verifiedDomains(sso) : [],
  };
  const rules = Object.entries({ mfa: security.mfa_required, methods, superAdmin: is_super_admin, connection });
  const inForce = rules.filter(([, rule]) => rule);
  return { ...organization, assurance: inForce.length > 0 ? Object.fromEntries(inForce) : null };
}

async function availableSlug(work: IssuerWork, organization: Organization, typed: string): Promise<string> {
  const slug = await requireSlug(work, typed);
  const holder = await findOrganization(work, { slug }, false);
  if (!holder || holder.id === organization.id) return slug;
  throw conflict(`The slug "${slug}" is taken; try "${await freeSlug(work, slug)}".`);
}

/** A mapping that is there already passes even if its group is gone, so what was read can be written back. */
async function checkGroupMappings(
  { db }: IssuerWork,
  current: Organization,
  mappings?: GroupMapping[] | null,
): Promise<void> {
  if (!mappings?.length) return;
  if (current.is_super_admin)
    throw invalidField('sso.group_mappings', 'must be empty for the super-admin organization');
  const known = [
    ...(await db('groups').where({ issuer_id: current.issuer_id, org_id: current.id }).pluck('id')),
    ...(current.sso.group_mappings ?? []).map(({ group_id }) => group_id),
  ];
  const index = mappings.findIndex(({ group_id }) => !known.includes(group_id));
  if (index >= 0) throw invalidField(`sso.group_mappings.${index}.group_id`, 'is not a group of this organization');
}
