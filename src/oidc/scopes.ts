import { decodeJwt } from 'jose';
import type Provider from 'oidc-provider';
import { errors, type Client as LibraryClient, type ResourceServer } from 'oidc-provider';
import { hasMultiResource, mayAskFor, OIDC_SCOPES } from '../model/clients/model.ts';
import { recordOf } from './clients.ts';
import { type OidcContext, stateOf, textParam } from './request-state.ts';

export const CLAIMS_BY_SCOPE = {
  openid: [
    'sub',
    'auth_time',
    'amr',
    'acr',
    'organizations',
    'organizations_step_up',
    'organizations_overflow',
    'org_id',
    'active_org_id',
    'user_claims',
  ],
  email: ['email', 'email_verified'],
  phone: ['phone_number', 'phone_number_verified'],
  address: ['address'],
  profile: [
    'name',
    'given_name',
    'family_name',
    'middle_name',
    'nickname',
    'preferred_username',
    'profile',
    'picture',
    'website',
    'gender',
    'birthdate',
    'zoneinfo',
    'locale',
    'updated_at',
  ],
};

/** The scopes that a user would have to allow for a client to see these claims. */
export function scopesHolding(claims: Set<string>): string[] {
  return Object.entries(CLAIMS_BY_SCOPE).flatMap(([scope, held]) =>
    held.some((claim) => claims.has(claim)) ? scope : [],
  );
}

/** The library knows one list of scopes for all clients. Here each client has its own; any other scope is dropped. */
export function allowClientScopes(provider: Provider): void {
  Object.defineProperty(provider.OIDCContext.prototype, 'requestParamOIDCScopes', {
    get(this: OidcContext['oidc']): Set<string> {
      return new Set([...this.requestParamScopes].filter((scope) => mayAskFor(recordOf(this.client), scope)));
    },
  });
}

/**
 * The library drops `offline_access` unless `prompt=consent` came with it. OpenID Connect Core, section 11, allows
 * other conditions: ours are that the client is the operator's own, or that the consent page has named the scope.
 */
export function settleScopes(ctx: OidcContext): void {
  const { params, client, requestParamScopes } = ctx.oidc;
  const pushed = ctx.oidc.entities.PushedAuthorizationRequest;
  const asked = textParam(
    pushed ? decodeJwt(pushed.request) : ctx.method === 'POST' ? ctx.oidc.body : ctx.query,
    'scope',
  )?.split(' ');
  if (params && asked?.includes('offline_access') && client?.grantTypeAllowed('refresh_token')) {
    params.scope = [...requestParamScopes.add('offline_access')].join(' ');
  }
  if (ctx.oidc.requestParamOIDCScopes.size === 0)
    throw new errors.InvalidScope('ask for openid, or a scope that the client lists', '');
}

export function resourceServer(ctx: OidcContext, resource: string, client: LibraryClient): ResourceServer {
  const { resources, scopes } = recordOf(client).settings;
  if (stateOf(ctx).refreshesForIssuer)
    return { scope: [...OIDC_SCOPES, ...scopes].join(' '), audience: resource, accessTokenFormat: 'opaque' };
  if (resource === stateOf(ctx).site?.url && hasMultiResource(recordOf(client)))
    throw new errors.InvalidTarget('the issuer can be named as a resource only in a refresh');
  if (!resources.includes(resource)) throw new errors.InvalidTarget('the client does not list this resource');
  return { scope: scopes.join(' '), audience: resource, accessTokenFormat: 'opaque' };
}

/** A client on its own behalf gets what it asks for out of its list, or all of it if it does not ask. */
export function clientCredentialsScope(ctx: OidcContext): string | undefined {
  const { scopes } = recordOf(ctx.oidc.client).settings;
  // From the form itself, since the library has already dropped what it would not grant.
  const asked = textParam(ctx.oidc.body, 'scope')?.split(' ').filter(Boolean) ?? [];
  const refused = asked.find((scope) => !scopes.includes(scope) && !OIDC_SCOPES.includes(scope));
  if (refused) throw new errors.InvalidScope('the client does not list this scope', refused);
  return (asked.length > 0 ? asked : scopes).filter((scope) => !OIDC_SCOPES.includes(scope)).join(' ') || undefined;
}
