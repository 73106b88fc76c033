import Type, { type Static } from 'typebox';
import { Choice, Id, Name, Nullable, optional, Scope, Shape, Time, timestamps, WebUrl } from '../../http/schema.ts';
import { Branding, BrandingChanges } from '../branding/schemas.ts';

export const LoginMethods = Type.Array(Choice(['password', 'magic_link', 'passkey', 'social']), {
  minItems: 1,
  maxItems: 4,
});
export type LoginMethod = Static<typeof LoginMethods>[number];

const Needed = Nullable(Scope);
const features = optional({ sso: Needed, scim: Needed, custom_roles: Needed, log_streams: Needed });
export type Feature = keyof typeof features;

export const settings = {
  signup: Choice(['open', 'invite_only'], { description: 'Who may use the sign-up page.' }),
  organization_approval: Type.Boolean({ description: 'Whether organizations that users create start as pending.' }),
  max_organizations_per_user: Type.Integer({
    minimum: 0,
    maximum: 10_000,
    description: 'How many one user may create.',
  }),
  dynamic_registration: Type.Boolean({ description: 'Whether anyone may register a third-party client (RFC 7591).' }),
  key_rotation_days: Nullable(Type.Integer({ minimum: 7, maximum: 3650, description: 'Null rotates only on demand.' })),
  login_methods: LoginMethods,
  mailed_codes: Type.Boolean({ description: 'Whether a magic link’s mail also has a six-digit code.' }),
  require_verified_email: Type.Boolean({ description: 'Whether a sign-in needs a verified address.' }),
  address_change: Type.Boolean({ description: 'Whether users may change their own address.' }),
  account_deletion: Type.Boolean({ description: 'Whether users may delete their own account.' }),
  feature_entitlements: Shape(features, {
    description: 'What an organization needs before its own admins can set each up.',
  }),
  invitation_base_url: Nullable(WebUrl),
  app_url: Nullable(WebUrl),
};

const IssuerSettings = Shape({ ...settings, branding: Branding });
export type IssuerSettings = Static<typeof IssuerSettings>;

const SettingsChanges = Shape(
  optional({
    ...settings,
    feature_entitlements: Nullable(settings.feature_entitlements),
    branding: Nullable(BrandingChanges),
  }),
);

export const NewIssuer = Shape({ name: Name, ...optional({ settings: SettingsChanges }) });
export type NewIssuer = Static<typeof NewIssuer>;

export const IssuerChanges = Shape(optional({ name: Name, settings: SettingsChanges }));
export type IssuerChanges = Static<typeof IssuerChanges>;

export const IssuerView = Shape(
  {
    id: Id('i'),
    account_id: Id('acc'),
    name: Name,
    issuer_url: Type.String({ description: 'What an OpenID Connect client is given as the issuer.' }),
    status: Choice(['active', 'deleted']),
    settings: IssuerSettings,
    ...timestamps,
    deleted_at: Nullable(Time),
  },
  { title: 'Issuer' },
);
export type IssuerView = Static<typeof IssuerView>;
