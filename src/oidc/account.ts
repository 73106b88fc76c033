import type Provider from 'oidc-provider';
import { type Account, type AccountClaims, errors, type Client as LibraryClient } from 'oidc-provider';
import type { Client } from '../model/clients/model.ts';
import { toSeconds } from '../platform/clock.ts';
import { fitForJwt, membershipNamed, type OrganizationClaims, organizationClaims } from '../tokens/claim.ts';
import type { LiveMembership } from '../tokens/memberships.ts';
import { type Holder, signInOf } from '../tokens/read.ts';
import { operatorsClaims } from '../tokens/user-claims.ts';
import { recordOf } from './clients.ts';
import { type OidcContext, stateOf } from './request-state.ts';

/** The memberships were read a moment ago in this same request, by the statement that read the token. */
export function findAccount(ctx: OidcContext, accountId: string, token?: object): Account {
  const state = stateOf(ctx);
  // An authorization request issues only a code. A replay issues nothing, and must reach the check that revokes it.
  if (!state.holder || (token && 'consumed' in token && token.consumed))
    return { accountId, claims: () => ({ sub: accountId }) };

  const { user, grant, memberships } = state.holder;
  const claims = claimsFor(ctx, memberships, state.accessToken?.claims.org_id ?? grant.org_id);
  const client = recordOf(ctx.oidc.client);
  const standard = standardClaims(client, user);
  state.claims = claims;
  return {
    accountId,
    claims: (use) => ({ ...standard, ...(use === 'id_token' ? fitForJwt(claims, client) : claims) }),
  };
}

export function standardClaims(client: Client, user: Holder['user']): AccountClaims {
  const { id, email, email_verified, profile, updated_at } = user;
  return {
    ...profile,
    ...operatorsClaims(client, user),
    sub: id,
    email,
    email_verified,
    updated_at: toSeconds(updated_at),
  };
}

/** The claim for this request: the family's own selection, or the organization that `org=` switches to. */
export function claimsFor(ctx: OidcContext, memberships: LiveMembership[], pin: string | null): OrganizationClaims {
  const client = recordOf(ctx.oidc.client);
  const name = ctx.oidc.route === 'token' ? ctx.oidc.body?.org : undefined;
  const { holder } = stateOf(ctx);
  const audience = { client, signIn: signInOf(holder), active: holder?.grant.active_org_id };
  if (!name) return organizationClaims(memberships, { ...audience, selected: pin });
  if (typeof name !== 'string') throw new errors.InvalidRequest("'org' parameter must not be provided twice");

  const selected = membershipNamed(memberships, name)?.id;
  const claims =
    selected && (pin ?? selected) === selected ? organizationClaims(memberships, { ...audience, selected }) : {};
  if (!claims.org_id) throw new errors.InvalidTarget('the organization is not available to this token');
  return claims;
}

interface LibraryClaims {
  available: Record<string, unknown>;
  client: LibraryClient;
  result(): Promise<Record<string, unknown>>;
}

/** The library gives out only claims that are named for all clients, and each client names its own flat claim. */
export function allowFlatClaims(provider: Provider): void {
  const { prototype } = (provider as unknown as { Claims: { prototype: LibraryClaims } }).Claims;
  const { result } = prototype;
  prototype.result = async function () {
    const claims = await result.call(this);
    const name = claims.organizations ? recordOf(this.client).settings.organizations.flat_claim : null;
    return name ? { ...claims, [name]: this.available[name] } : claims;
  };
}
