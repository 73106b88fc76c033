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
  Secret,
  Shape,
  Text,
  timestamps,
  WebUrl,
} from '../../http/schema.ts';
import { SIGNING_ALGORITHMS } from '../issuers/signing-keys.ts';

const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code';

const Uris = (description: string) => Type.Array(Text(2000), { maxItems: 50, description });
const Seconds = (minimum: number, maximum: number) => Type.Integer({ minimum, maximum, description: 'In seconds.' });

const claimSetting = {
  mode: Choice(['all', 'allowlist', 'none']),
  ids: Type.Array(Id('org'), { maxItems: 1000, description: 'The organizations that allowlist lets through.' }),
  include: Type.Array(Choice(['name', 'slug', 'groups', 'roles']), { maxItems: 4 }),
  select: Choice(['off', 'ensure', 'required'], {
    description:
      'ensure asks a user who has no organization to get one. required has every user pick one, which is pinned.',
  }),
  flat_claim: Nullable(
    Type.String({
      pattern: '^[A-Za-z][\\w:./-]{0,99}$',
      'x-hint': 'must be a claim name, such as groups',
      description: 'A claim that repeats the entries as a list of strings: org_… and org_…:scope.',
    }),
  ),
};

const tokenSettings = {
  scopes: Scopes({ description: 'What it may ask for beside OpenID Connect’s own scopes.' }),
  resources: Uris('The values that it may send as resource.'),
  response_signature_alg: Choice(SIGNING_ALGORITHMS),
  access_token_ttl: Seconds(1, 86_400),
  access_token_typ: Choice(['at+jwt', 'JWT'], {
    description: 'JWT is for libraries that refuse the other, and applies only to tokens with a resource.',
  }),
};

export const settings = {
  ...tokenSettings,
  redirect_uris: Uris('Matched exactly; a native app’s loopback address may use any port.'),
  post_logout_redirect_uris: Uris('Where logout may return to.'),
  backchannel_logout_uri: Nullable(WebUrl),
  initiate_login_uri: Nullable(WebUrl),
  allowed_origins: Uris('Origins that may call from a browser, beside those of its redirect URIs.'),
  access_token_claims: Type.Array(Choice(['email', 'name']), { maxItems: 2 }),
  multi_resource: Type.Boolean({
    description: 'A first-party client may refresh for any resource that it lists, or for the issuer’s own APIs.',
  }),
  grant_types: Type.Array(Choice(['authorization_code', 'refresh_token', 'client_credentials', DEVICE_GRANT]), {
    maxItems: 10,
  }),
  jwks: Nullable(
    FreeObject(16_384, { description: 'Public keys. A client that has them uses private_key_jwt, not a secret.' }),
  ),
  jwks_uri: Nullable(WebUrl),
  token_endpoint_auth_method: Choice(['client_secret_basic', 'client_secret_post', 'private_key_jwt', 'none'], {
    description: 'A secret works by Basic and in the body, whichever is named.',
  }),
  introspects: Uris('Audiences whose tokens it may introspect, beside its own tokens.'),
  refresh_token_ttl: Seconds(1, 31_536_000),
  refresh_grace: Seconds(0, 300),
  first_party: Type.Boolean({ description: 'When false, users are asked for consent.' }),
};

const ClientSettings = Shape({ ...settings, organizations: Shape(claimSetting) });
export type ClientSettings = Static<typeof ClientSettings>;

export const ClientType = Choice(['web', 'spa', 'native', 'm2m']);
export type ClientType = Static<typeof ClientType> | 'agent';

const common = { metadata: Metadata, organizations: Shape(optional(claimSetting)) };

export const NewClient = Shape({ name: Name, ...optional({ type: ClientType, ...settings, ...common }) });
export const ClientChanges = Shape(optional({ name: Name, ...settings, ...common }));
export type ClientChanges = Static<typeof ClientChanges>;

export const NewAgent = Shape({ name: Name, ...optional({ ...tokenSettings, ...common }) });
export const AgentChanges = Shape(optional({ name: Name, ...tokenSettings, ...common }));

const shown = { name: Name, organizations: Shape(claimSetting), metadata: Metadata, ...timestamps };
const secret = Type.Optional(Secret);
const self_registered = Type.Boolean({ description: 'It was made by dynamic registration.' });

export const ClientView = Shape(
  { id: Id('c'), type: ClientType, org_id: Nullable(Id('org')), self_registered, ...settings, ...shown, secret },
  { title: 'Client' },
);
export type ClientView = Static<typeof ClientView>;

export const AgentView = Shape({ id: Id('agt'), ...tokenSettings, ...shown, secret }, { title: 'Agent' });
export type AgentView = Static<typeof AgentView>;
