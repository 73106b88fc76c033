import Type, { type Static } from 'typebox';
import { Choice, Id, Line, Nullable, optional, Scopes, Shape, Text, WebUrl } from '../../http/schema.ts';
import { Challenge } from './proof.ts';

const switches = {
  enabled: Type.Boolean(),
  only: Type.Boolean({ description: 'Users on the verified domains must begin every sign-in at the provider.' }),
  jit: Type.Boolean({ description: 'Whoever signs in becomes a member, with default_member_scopes.' }),
  trust_mfa: Type.Boolean({ description: 'The provider’s sign-in meets this organization’s mfa_required.' }),
};

const OnNewSubject = Choice(['hold', 'same_person'], {
  description:
    'For a new subject or externalId at a known address. same_person still holds an account with other memberships.',
});

const type = Choice(['oidc', 'saml']);

export const AUTH_METHODS = ['client_secret_basic', 'client_secret_post'] as const;
export type AuthMethod = (typeof AUTH_METHODS)[number];

const oidc = {
  issuer: Nullable(WebUrl),
  client_id: Nullable(Line(500)),
  scopes: Nullable(Scopes()),
  token_endpoint_auth_method: Nullable(
    Choice(AUTH_METHODS, { description: 'Unless it is set, Muster tries the other method once when one is refused.' }),
  ),
  trust_email: Nullable(Type.Boolean({ description: 'Accepts an address that comes with email_verified: false.' })),
};

const AttributeName = Nullable(Line(500));
const attributes = {
  subject: AttributeName,
  email: AttributeName,
  name: AttributeName,
  given_name: AttributeName,
  family_name: AttributeName,
};
export type MappedField = keyof typeof attributes;
export const AttributeMapping = Shape(optional(attributes));

const saml = {
  idp_entity_id: Nullable(Line(1024, { description: 'The Issuer of the provider’s assertions.' })),
  sso_url: Nullable(WebUrl),
  sso_binding: Nullable(
    Choice(['redirect', 'post'], { description: 'How requests go to sso_url. By default redirect.' }),
  ),
  sign_requests: Nullable(Type.Boolean({ description: 'With the key in the connection’s own metadata.' })),
  metadata_url: Nullable({ ...WebUrl, description: 'Read daily, and when no certificate matches, for certificates.' }),
  certificates: Nullable(
    Type.Array(Text(20_000), { maxItems: 10, description: 'PEM or base64. A signature by any of them is accepted.' }),
  ),
  attribute_mapping: Nullable(
    Shape(optional(attributes), { description: 'The attribute, or NameID, to read in place of the usual ones.' }),
  ),
};

export const SamlChanges = Shape(optional(saml));
export type SamlChanges = Static<typeof SamlChanges>;

export const SamlMetadata = Shape(optional({ xml: Type.String(), url: WebUrl }), {
  description: 'The provider’s metadata, or where to fetch it. Give one of the two.',
});

export const MAX_MAPPINGS = 200;

export const GroupMapping = Shape({ value: Line(500), group_id: Id('grp') });
export type GroupMapping = Static<typeof GroupMapping>;

const groupRules = {
  group_attribute: Nullable(Line(500, { description: 'The claim or attribute that lists a user’s groups.' })),
  group_mappings: Type.Array(GroupMapping, {
    maxItems: MAX_MAPPINGS,
    description: 'Each sign-in brings these groups in line.',
  }),
};
export const GroupRules = Shape(groupRules);
export type GroupRules = Static<typeof GroupRules>;

export const SsoChanges = Shape(
  optional({
    enabled: Nullable(switches.enabled),
    only: Nullable(switches.only),
    jit: Nullable(switches.jit),
    trust_mfa: Nullable(switches.trust_mfa),
    on_new_subject: Nullable(OnNewSubject),
    group_attribute: groupRules.group_attribute,
    group_mappings: Nullable(groupRules.group_mappings),
    type,
    oidc: Nullable(Shape(optional({ ...oidc, client_secret: Nullable(Line(2000)) }))),
    saml: Nullable(SamlChanges),
  }),
  { description: 'Merged into the connection. Saving contacts no provider, and keeps the domains.' },
);
export type SsoChanges = Static<typeof SsoChanges>;

export const SsoDomain = Shape(
  { domain: Type.String(), verified: Type.Boolean(), verification: Challenge },
  { title: 'SsoDomain' },
);
export type SsoDomain = Static<typeof SsoDomain>;

export const SsoView = Shape(
  {
    id: Id('con'),
    ...switches,
    on_new_subject: OnNewSubject,
    ...groupRules,
    type,
    redirect_uri: Type.String({ description: 'To register with an OIDC provider.' }),
    acs_url: Type.String({ description: 'To register with a SAML provider.' }),
    entity_id: Type.String({ description: 'To register with a SAML provider. Muster’s metadata is at this address.' }),
    oidc: Shape(optional(oidc)),
    saml: SamlChanges,
    domains: Type.Array(SsoDomain),
  },
  { title: 'Connection' },
);
export type SsoView = Static<typeof SsoView>;
