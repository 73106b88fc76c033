import Type, { type Static } from 'typebox';
import { Challenge } from '../domains/proof.ts';
import { Choice, Id, Line, Nullable, optional, Scopes, Shape, WebUrl } from '../http/schema.ts';

const switches = {
  enabled: Type.Boolean(),
  only: Type.Boolean({ description: 'Users on the verified domains must begin every sign-in at the provider.' }),
  jit: Type.Boolean({ description: 'Whoever signs in becomes a member, with default_member_scopes.' }),
  trust_mfa: Type.Boolean({ description: 'The provider’s sign-in meets this organization’s mfa_required.' }),
};

const type = Choice(['oidc']);
const oidc = { issuer: Nullable(WebUrl), client_id: Nullable(Line(500)), scopes: Nullable(Scopes()) };

export const SsoChanges = Shape(
  optional({
    enabled: Nullable(switches.enabled),
    only: Nullable(switches.only),
    jit: Nullable(switches.jit),
    trust_mfa: Nullable(switches.trust_mfa),
    type,
    oidc: Nullable(Shape(optional({ ...oidc, client_secret: Nullable(Line(2000)) }))),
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
    type,
    redirect_uri: Type.String({ description: 'To register with the provider.' }),
    oidc: Shape(optional(oidc)),
    domains: Type.Array(SsoDomain),
  },
  { title: 'Connection' },
);
export type SsoView = Static<typeof SsoView>;
