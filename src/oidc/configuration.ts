import type { Configuration, Client as LibraryClient } from 'oidc-provider';
import { ACR } from '../model/assurance/assurance.ts';
import { OIDC_SCOPES } from '../model/clients/model.ts';
import { SIGNING_ALGORITHMS } from '../model/issuers/signing-keys.ts';
import { SESSION_COOKIE, SESSION_LIFETIME } from '../model/sessions/model.ts';
import { cookieOptions } from '../model/sites/cookies.ts';
import { toSeconds } from '../platform/clock.ts';
import { LOCALES } from '../platform/messages.ts';
import { PROOF_ALGORITHMS } from '../sdk/verify/dpop.ts';
import { findAccount } from './account.ts';
import { adapterFor } from './adapter.ts';
import { boundClaims } from './bounds.ts';
import { recordOf } from './clients.ts';
import { deviceFlow } from './device.ts';
import { mayIntrospect } from './introspection.ts';
import { LOGOUT_PATH } from './logout.ts';
import { renderError } from './pages.ts';
import { authorizationPolicy, draftGrant } from './policy.ts';
import type { Realm } from './request-state.ts';
import { CLAIMS_BY_SCOPE, resourceServer, settleScopes } from './scopes.ts';

export const ENDPOINTS = {
  authorization: '/authorize',
  token: '/token',
  userinfo: '/userinfo',
  jwks: '/jwks.json',
  introspection: '/introspect',
  revocation: '/revoke',
  end_session: LOGOUT_PATH,
  pushed_authorization_request: '/par',
  device_authorization: '/device-authorization',
  code_verification: '/device',
};

const accessTokenTtl = (_ctx: unknown, _token: unknown, client: LibraryClient): number =>
  recordOf(client).settings.access_token_ttl;

export function configurationFor(realm: Realm): Configuration {
  const { platform, site, keys } = realm;
  const { path, ...cookie } = cookieOptions(site);
  return {
    adapter: (model: string) => adapterFor(realm, model),
    jwks: { keys },
    routes: ENDPOINTS,
    responseTypes: ['code'],
    clientAuthMethods: ['client_secret_basic', 'client_secret_post', 'private_key_jwt', 'none'],
    enabledJWA: {
      idTokenSigningAlgValues: [...SIGNING_ALGORITHMS],
      clientAuthSigningAlgValues: [...PROOF_ALGORITHMS],
      dPoPSigningAlgValues: [...PROOF_ALGORITHMS],
    },
    // Back-channel logout is sent by our own outbox, so the library's feature stays off.
    discovery: {
      ui_locales_supported: [...LOCALES],
      backchannel_logout_supported: true,
      backchannel_logout_session_supported: true,
    },
    fetch: (url) => platform.outbound.fetch(String(url), { timeout: 2500 }),
    allowOmittingSingleRegisteredRedirectUri: false,

    acrValues: Object.values(ACR),
    scopes: OIDC_SCOPES,
    claims: CLAIMS_BY_SCOPE,
    // Many apps read only the ID token, so it carries the claims of every scope granted.
    conformIdTokenClaims: false,
    extraParams: { org: settleScopes },
    findAccount,

    interactions: { policy: authorizationPolicy(realm), url: (_ctx, { uid }) => `${site.url}/interaction/${uid}` },
    loadExistingGrant: draftGrant,
    // Logout ends a sign-in's tokens by deleting their grants, which saves reading the sign-in at each use.
    expiresWithSession: () => false,
    issueRefreshToken: (_ctx, client) => client.grantTypeAllowed('refresh_token'),
    rotateRefreshToken: true,
    ttl: {
      AccessToken: accessTokenTtl,
      ClientCredentials: accessTokenTtl,
      IdToken: accessTokenTtl,
      RefreshToken: (_ctx, _token, client) => recordOf(client).settings.refresh_token_ttl,
      AuthorizationCode: 60,
      DeviceCode: 600,
      Interaction: 3600,
      Session: (_ctx, session) => (session.accountId ? toSeconds(SESSION_LIFETIME) : 600),
    },

    cookies: {
      names: { session: SESSION_COOKIE, interaction: 'muster_interaction', resume: 'muster_resume' },
      keys: [platform.vault.mac('cookie key', site.url)],
      // The sign-in's cookie is random and stored hashed, so a signature would add nothing.
      long: { ...cookie, path, signed: false },
      short: { ...cookie, signed: true },
    },
    clientBasedCORS: (_ctx, origin, client) => {
      const { redirect_uris, allowed_origins } = recordOf(client).settings;
      return (
        origin !== 'null' && [...allowed_origins, ...redirect_uris.map((uri) => new URL(uri).origin)].includes(origin)
      );
    },
    renderError: (ctx, out, error) => renderError(realm, ctx, out, error),

    features: {
      devInteractions: { enabled: false },
      dPoP: { enabled: true },
      pushedAuthorizationRequests: { enabled: true },
      claimsParameter: { enabled: true, assertClaimsParameter: boundClaims },
      deviceFlow: deviceFlow(realm),
      clientCredentials: { enabled: true },
      introspection: { enabled: true, allowedPolicy: mayIntrospect },
      revocation: { enabled: true, allowedPolicy: (_ctx, client, token) => token.clientId === client.clientId },
      resourceIndicators: { enabled: true, getResourceServerInfo: resourceServer, useGrantedResource: () => true },
      // For discovery and the clients' metadata. The pages are in logout.ts.
      rpInitiatedLogout: { enabled: true },
    },
  };
}
