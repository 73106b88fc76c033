import { conflict, found } from '../../http/errors.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import { isId } from '../../platform/ids.ts';
import type { JsonObject } from '../../platform/json.ts';
import type { Work } from '../../platform/work.ts';
import type { Assurance } from '../assurance/assurance.ts';
import type { Branding } from '../branding/schemas.ts';
import { type Connection, presentConnection } from '../connections/connection.ts';
import type { IssuerWork } from '../issuers/model.ts';
import type { LoginMethod } from '../issuers/schemas.ts';
import { entitlementsFrom, type Overrides } from '../tiers/entitlements.ts';
import type { Details, OrganizationView, Status } from './schemas.ts';

export interface Organization {
  issuer_id: string;
  id: string;
  name: string | null;
  name_key: string | null;
  slug: string;
  is_super_admin: boolean;
  status: Status;
  status_at: number;
  status_reason: string | null;
  status_by: string | null;
  details: Details;
  /** Without the logo, which is among the details. */
  branding: Branding;
  default_locale: string | null;
  default_login_methods: LoginMethod[] | null;
  custom_domain: { domain: string; token: string; verified: boolean; approved: boolean } | null;
  tier_id: string | null;
  max_members: number | null;
  max_services: number | null;
  own_limits: ('max_members' | 'max_services')[];
  entitlement_overrides: Overrides;
  /** Read from its tier, and never stored. */
  tier_entitlements?: string[] | null;
  member_count: number;
  default_member_scopes: string[];
  scopes: string[];
  invitation_enabled: boolean;
  domain_join: OrganizationView['domain_join'];
  security: { mfa_required?: boolean };
  sso: Connection;
  sso_secret: Buffer | null;
  assurance: Assurance | null;
  claims: JsonObject;
  metadata: JsonObject;
  public_metadata: JsonObject;
  created_by_user_id: string | null;
  created_at: number;
  updated_at: number;
}

/**
 * Work inside one organization. In a change its row is locked, so changes to one organization take turns,
 * and a count of its seats, groups or admins cannot be overtaken before it is acted on.
 */
export interface OrganizationWork extends IssuerWork {
  organization: Organization;
}

const fromTier = (column: string): string =>
  `(SELECT ${column} FROM tiers WHERE issuer_id = organizations.issuer_id AND id = organizations.tier_id)`;
const limit = (own: string, usual: string): string =>
  `CASE WHEN '${own}' = ANY (own_limits) THEN ${own} ELSE ${fromTier(usual)} END AS ${own}`;

// These come last, and so replace the stored ones. A change to a tier thus writes no organization.
const COLUMNS = `organizations.*, ${fromTier('entitlements')} AS tier_entitlements,
  ${limit('max_members', 'default_max_users')}, ${limit('max_services', 'default_max_services')}`;

export function organizationsOf({ db, issuer }: IssuerWork): Rows<Organization> {
  return rowsOf<Organization>(db, 'organizations', { 'organizations.issuer_id': issuer.id }).select(db.raw(COLUMNS));
}

export function storedColumns({ tier_entitlements: _, ...columns }: Organization): Organization {
  return columns;
}

export function entitlementsOf({ tier_entitlements, entitlement_overrides }: Organization): string[] {
  return entitlementsFrom(tier_entitlements, entitlement_overrides);
}

export function findOrganization(
  work: IssuerWork,
  key: { id: string } | { slug: string },
  lock: boolean,
): Promise<Organization | undefined> {
  const organization = organizationsOf(work).where(key).first();
  return lock ? organization.forNoKeyUpdate() : organization;
}

export function byIdOrSlug(name: string): { id: string } | { slug: string } {
  return isId(name, 'org') ? { id: name } : { slug: name.toLowerCase() };
}

export async function inOrganization<Outer extends IssuerWork>(
  work: Outer,
  id: string,
  lock: boolean,
): Promise<Outer & OrganizationWork> {
  return { ...work, organization: found(await findOrganization(work, { id }, lock), 'organization') };
}

/** The columns by which every row inside an organization is found. */
export function ownedBy({ organization }: OrganizationWork): { issuer_id: string; org_id: string } {
  return { issuer_id: organization.issuer_id, org_id: organization.id };
}

export function isFinal(status: Status): boolean {
  return status === 'rejected' || status === 'archived' || status === 'deleting';
}

/** Nothing is added to an organization that can never be active again. */
export function requireOpen({ status }: Organization): void {
  if (isFinal(status)) throw conflict(`The organization is ${status}.`);
}

export function requireActive({ status }: Organization): void {
  if (status !== 'active') throw conflict(`The organization is ${status}.`);
}

export function displayName(organization: Organization): string {
  return organization.details.display_name ?? organization.name ?? organization.slug;
}

export function brandingOf({ branding, details }: Organization): Branding {
  return details.logo_url ? { ...branding, logo_url: details.logo_url } : branding;
}

export function presentOrganization({ settings }: Work, organization: Organization): OrganizationView {
  const {
    id,
    name,
    slug,
    name_key: _key,
    own_limits: _own,
    tier_entitlements: _tier,
    sso_secret: _secret,
    assurance: _assurance,
    details,
    security,
    custom_domain,
    ...shown
  } = organization;
  return {
    id,
    name,
    slug,
    ...shown,
    ...details,
    entitlements: entitlementsOf(organization),
    branding: brandingOf(organization),
    sso: presentConnection(settings, organization),
    custom_domain: custom_domain && {
      domain: custom_domain.domain,
      verified: custom_domain.verified,
      approved: custom_domain.approved,
    },
    security: { mfa_required: security.mfa_required ?? false },
  };
}
