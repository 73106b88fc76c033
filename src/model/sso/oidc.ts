import * as client from 'openid-client';
import type { Platform } from '../../platform/platform.ts';
import { errorMessage } from '../../platform/setup-error.ts';
import { presentConnection, secretPurpose } from '../connections/connection.ts';
import type { Organization } from '../organizations/model.ts';
import { type Assertion, type Protocol, readableAttributes, SsoFailure } from './protocol.ts';

const GOOGLE = 'https://accounts.google.com';
// A distributed claim's source can hold an access token.
const NOT_SHOWN = /^(nonce|_claim_sources)$|_hash$|token$/i;

export const protocol: Protocol = {
  async depart(platform, organization, { state, email, fresh }) {
    const config = await discover(platform, organization);
    const kept = { state, nonce: client.randomNonce(), verifier: client.randomPKCECodeVerifier() };
    const parameters = {
      redirect_uri: presentConnection(platform.settings, organization).redirect_uri,
      scope: [...new Set(['openid', ...(organization.sso.oidc.scopes ?? ['email', 'profile'])])].join(' '),
      state,
      nonce: kept.nonce,
      code_challenge: await client.calculatePKCECodeChallenge(kept.verifier),
      code_challenge_method: 'S256',
      ...(email && { login_hint: email }),
      ...(fresh && { prompt: 'login' }),
    };
    try {
      return { url: client.buildAuthorizationUrl(config, parameters).href, kept };
    } catch (error) {
      throw failure('invalid', error);
    }
  },

  async receive(platform, organization, answer, kept) {
    const config = await discover(platform, organization);
    const callback = new URL(`${presentConnection(platform.settings, organization).redirect_uri}?${answer}`);
    try {
      const checks = { expectedState: kept.state, expectedNonce: kept.nonce, pkceCodeVerifier: kept.verifier };
      const tokens = await client.authorizationCodeGrant(config, callback, checks);
      const claims = tokens.claims();
      if (!claims) throw new Error('There is no ID token');
      // Okta, like any provider that keeps to the letter, may give the address only at userinfo.
      const askMore = claims.email === undefined && config.serverMetadata().userinfo_endpoint;
      return toAssertion({
        ...(askMore && (await client.fetchUserInfo(config, tokens.access_token, claims.sub))),
        ...claims,
      });
    } catch (error) {
      throw error instanceof SsoFailure ? error : failure('invalid', error);
    }
  },
};

export function toAssertion(claims: Record<string, unknown>): Assertion {
  const text = (name: string): string | undefined => (typeof claims[name] === 'string' && claims[name]) || undefined;
  // Entra ID sends no email_verified, so only an outright no counts; xms_edov is its own word for one.
  if (['email_verified', 'xms_edov'].some((name) => String(claims[name]).toLowerCase() === 'false')) {
    throw new SsoFailure('address', 'The provider says that the address is not verified.');
  }
  // Anyone can make a personal Google account with a work address, and keep it after leaving. Only Workspace has hd.
  if (claims.iss === GOOGLE && !text('hd')) throw new SsoFailure('address', 'This is not a Google Workspace account.');
  return {
    subject: String(claims.sub),
    // Entra ID leaves email out for a user without a mailbox; their sign-in name is then the address.
    email: text('email') ?? text('preferred_username') ?? text('upn'),
    name: text('name'),
    attributes: readableAttributes(Object.entries(claims).filter(([name]) => !NOT_SHOWN.test(name))),
  };
}

async function discover(
  { outbound, vault }: Platform,
  { id, sso, sso_secret }: Organization,
): Promise<client.Configuration> {
  const secret = sso_secret && vault.unseal(secretPurpose(id), sso_secret);
  // In the body wherever that is allowed: providers disagree on how a secret is encoded for Basic.
  const authenticate: client.ClientAuth = (server, ...rest) => {
    const byPost = server.token_endpoint_auth_methods_supported?.includes('client_secret_post');
    return (secret ? (byPost ? client.ClientSecretPost : client.ClientSecretBasic)(secret) : client.None())(
      server,
      ...rest,
    );
  };
  const issuer = new URL((sso.oidc.issuer ?? '').replace(/\/\.well-known\/openid-configuration$/, ''));
  try {
    const config = await client.discovery(issuer, sso.oidc.client_id ?? '', undefined, authenticate, {
      // The outbound guard is what insists on https.
      execute: [client.allowInsecureRequests, client.enableNonRepudiationChecks],
      [client.customFetch]: (url, { method, headers, body }) =>
        outbound.fetch(url, { method, headers, body: body ? String(body) : undefined }),
    });
    // The library lets Entra ID's shared endpoints through, where any tenant could assert any address.
    if (config.serverMetadata().issuer.includes('{')) throw new Error('Use the issuer of one tenant, not a shared one');
    return config;
  } catch (error) {
    throw failure('unreachable', error);
  }
}

function failure(reason: 'invalid' | 'unreachable', error: unknown): SsoFailure {
  if (error instanceof client.AuthorizationResponseError || error instanceof client.ResponseBodyError) {
    return new SsoFailure('refused', [error.error, error.error_description].filter(Boolean).join(': '));
  }
  const cause = error instanceof Error && error.cause instanceof Error ? `: ${errorMessage(error.cause)}` : '';
  return new SsoFailure(reason, errorMessage(error) + cause);
}
