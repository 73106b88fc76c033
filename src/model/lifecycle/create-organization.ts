import { invalidField, refusingDuplicates } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { now } from '../../platform/clock.ts';
import { newId } from '../../platform/ids.ts';
import { NO_CONNECTION } from '../connections/connection.ts';
import { syncWatch } from '../connections/watch.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { addMember } from '../memberships/changes.ts';
import { DUPLICATES, withAssurance, withFields } from '../organizations/fields.ts';
import { type Organization, presentOrganization, storedColumns } from '../organizations/model.ts';
import type { NewOrganization } from '../organizations/schemas.ts';
import { freeSlug } from '../organizations/slugs.ts';
import { CONSOLE_RIGHTS, OPERATOR_RIGHTS } from '../organizations/super-admin.ts';
import { usersOf } from '../users/model.ts';

/** `preset` is for what no caller sends as a field, such as starting as pending. */
export async function createOrganization(
  work: IssuerWork,
  fields: NewOrganization,
  preset: Partial<Organization> = {},
): Promise<Organization> {
  const creatorId = fields.created_by_user_id;
  if (creatorId && !(await usersOf(work).where({ id: creatorId }).first())) {
    throw invalidField('created_by_user_id', 'is not a user of this issuer');
  }
  const draft = { ...blank(work.issuer.id), created_by_user_id: creatorId ?? null, ...preset };
  const organization = withAssurance(await withFields(work, draft, fields));
  await insert(work, organization);
  await syncWatch(work.db, undefined, organization);
  await recordEvent(work, 'organization.created', presentOrganization(work, organization), organization.id);
  if (creatorId) {
    await addMember({ ...work, organization }, { member_id: creatorId, scopes: fields.creator_scopes ?? ['owner'] });
  }
  return organization;
}

export function createSuperAdminOrganization(work: IssuerWork): Promise<Organization> {
  return createOrganization(
    work,
    { name: 'Muster operators', slug: 'super-admin', scopes: [...OPERATOR_RIGHTS, ...CONSOLE_RIGHTS] },
    { is_super_admin: true },
  );
}

async function insert(work: IssuerWork, organization: Organization): Promise<void> {
  const row = () => work.db('organizations').insert(storedColumns(organization));
  if (organization.slug) return void (await refusingDuplicates(row(), DUPLICATES));
  // A slug that we derive must not fail the request when another takes it in the same moment.
  let inserted: unknown[];
  do {
    organization.slug = await freeSlug(work, organization.name ?? organization.details.display_name ?? '');
    inserted = await refusingDuplicates(row().onConflict(['issuer_id', 'slug']).ignore().returning('id'), DUPLICATES);
  } while (inserted.length === 0);
}

export function blank(issuerId: string): Organization {
  return {
    issuer_id: issuerId,
    id: newId('org'),
    name: null,
    name_key: null,
    slug: '',
    is_super_admin: false,
    status: 'active',
    status_at: now(),
    status_reason: null,
    status_by: null,
    details: {
      display_name: null,
      description: null,
      logo_url: null,
      org_type: null,
      invitation_message: null,
      address: null,
      business_details: null,
      contact: null,
      social_links: [],
      custom_fields: null,
    },
    branding: {},
    default_locale: null,
    default_login_methods: null,
    custom_domain: null,
    tier_id: null,
    max_members: null,
    max_services: null,
    own_limits: [],
    entitlement_overrides: {},
    member_count: 0,
    default_member_scopes: ['member'],
    scopes: [],
    invitation_enabled: true,
    domain_join: 'off',
    security: {},
    sso: NO_CONNECTION,
    sso_secret: null,
    assurance: null,
    claims: {},
    metadata: {},
    public_metadata: {},
    created_by_user_id: null,
    created_at: now(),
    updated_at: now(),
  };
}
