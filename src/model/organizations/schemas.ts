import Type, { type Static } from 'typebox';
import {
  Choice,
  FreeObject,
  Id,
  Metadata,
  Name,
  Nullable,
  optional,
  Scopes,
  Shape,
  Text,
  Time,
  timestamps,
  WebUrl,
} from '../../http/schema.ts';
import { Branding, BrandingChanges } from '../branding/schemas.ts';
import { SsoChanges, SsoView } from '../connections/schemas.ts';
import { LoginMethods } from '../issuers/schemas.ts';
import { OverrideChanges, Overrides } from '../tiers/entitlements.ts';

export const STATUSES = ['pending', 'active', 'suspended', 'rejected', 'archived', 'deleting'] as const;
export type Status = (typeof STATUSES)[number];

const Block = Nullable(FreeObject(4096));

/** Stored and shown, and replaced whole by an update. No rule depends on them. */
export const details = {
  display_name: Nullable(Name),
  description: Nullable(Text(5000)),
  logo_url: Nullable(WebUrl),
  org_type: Nullable(Choice(['business', 'nonprofit', 'government'])),
  invitation_message: Nullable(Text(2000, { description: 'Goes in invitations that bring no message of their own.' })),
  address: Block,
  business_details: Block,
  contact: Block,
  social_links: Type.Array(FreeObject(2048), { maxItems: 20 }),
  custom_fields: Nullable(FreeObject(16_384)),
};
const Details = Shape(details);
export type Details = Static<typeof Details>;

export const rules = {
  name: Nullable(Name),
  slug: Text(200, { description: 'From 3 to 63 letters, digits and single hyphens. Made from the name when absent.' }),
  max_members: Nullable(Type.Integer({ minimum: 1, maximum: 100_000_000 })),
  max_services: Nullable(Type.Integer({ minimum: 0, maximum: 10_000 })),
  tier_id: Nullable(Id('tier')),
  default_locale: Nullable(
    Type.String({
      maxLength: 35,
      pattern: '^[A-Za-z]{2,3}(-[A-Za-z0-9]{2,8})*$',
      'x-hint': 'must be a language tag, such as en',
    }),
  ),
  default_login_methods: Nullable(LoginMethods),
  default_member_scopes: Scopes({ description: 'For a member who is added with no scopes.' }),
  scopes: Scopes({ description: 'What its own admins may hand out beside owner, admin and member.' }),
  invitation_enabled: Type.Boolean(),
  domain_join: Choice(['off', 'request', 'auto'], {
    description: 'Whether people with a proved address on its verified domains may join, or ask to.',
  }),
  claims: FreeObject(1024, { description: 'Shown in its entry in every token. 20 keys and 1 KB at most.' }),
  metadata: Metadata,
  public_metadata: Metadata,
};

const changeable = {
  ...rules,
  ...details,
  claims: Nullable(rules.claims),
  entitlement_overrides: Nullable(OverrideChanges),
  branding: BrandingChanges,
  sso: SsoChanges,
  security: Shape(optional({ mfa_required: Nullable(Type.Boolean()) })),
};

export const NewOrganization = Shape(
  optional({ ...changeable, created_by_user_id: Id('usr'), creator_scopes: Scopes({ default: ['owner'] }) }),
);
export type NewOrganization = Static<typeof NewOrganization>;

const audit = { status_reason: Nullable(Text(1000)), status_by: Nullable(Text(200)) };

export const OrganizationChanges = Shape(
  optional({ ...changeable, status: Choice(['active', 'suspended']), ...audit }),
);
export type OrganizationChanges = Omit<Static<typeof OrganizationChanges>, 'status'> & { status?: Status };

export const OrganizationView = Shape(
  {
    id: Id('org'),
    issuer_id: Id('i'),
    ...rules,
    ...details,
    entitlement_overrides: Overrides,
    entitlements: Type.Array(Type.String(), { description: 'Its tier’s, after its overrides.' }),
    branding: Branding,
    sso: SsoView,
    custom_domain: Nullable(Shape({ domain: Type.String(), verified: Type.Boolean(), approved: Type.Boolean() })),
    security: Shape({ mfa_required: Type.Boolean() }),
    status: Choice(STATUSES),
    status_at: Time,
    ...audit,
    is_super_admin: Type.Boolean(),
    member_count: Type.Integer(),
    created_by_user_id: Nullable(Id('usr')),
    ...timestamps,
  },
  { title: 'Organization' },
);
export type OrganizationView = Static<typeof OrganizationView>;

export const Tombstone = Shape(
  { id: Id('org'), status: Choice(['deleted']), deleted_at: Time },
  { title: 'OrganizationTombstone' },
);
export type Tombstone = Static<typeof Tombstone>;
