import { type Account, type AccountClaims, errors } from 'oidc-provider';
import { toSeconds } from '../platform/clock.ts';
import { fitForJwt, membershipNamed, type OrganizationClaims, organizationClaims } from '../tokens/claim.ts';
import type { LiveMembership } from '../tokens/memberships.ts';
import { type Holder, signInOf } from '../tokens/read.ts';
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
  const standard = standardClaims(user);
  state.claims = claims;
  return { accountId, claims: (use) => ({ ...standard, ...(use === 'id_token' ? fitForJwt(claims) : claims) }) };
}

export function standardClaims({ id, email, email_verified, profile, updated_at }: Holder['user']): AccountClaims {
  return { ...profile, sub: id, email, email_verified, updated_at: toSeconds(updated_at) };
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
