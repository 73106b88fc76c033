import * as oauth from 'openid-client';
import { normalizeEmail } from '../../platform/addresses.ts';
import { isJsonObject } from '../../platform/json.ts';
import { authorize } from '../openid/code-flow.ts';
import { configure } from '../openid/discovery.ts';
import { failure } from '../openid/errors.ts';
import type { SocialProvider } from '../social/model.ts';
import { SsoFailure } from '../sso/protocol.ts';
import type { Client, Vendor } from './vendor.ts';

const GITHUB = 'https://github.com';

const siteOf = ({ base_url }: SocialProvider): string => base_url?.replace(/\/+$/, '') ?? GITHUB;

/** GitHub's own hosts have their API on a subdomain, and an Enterprise Server under a path. */
function apiOf(provider: SocialProvider): string {
  const site = siteOf(provider);
  return site === GITHUB || site.endsWith('.ghe.com') ? site.replace('://', '://api.') : `${site}/api/v3`;
}

function configOf(client: Client, provider: SocialProvider): oauth.Configuration {
  const issuer = `${siteOf(provider)}/login/oauth`;
  const server = { issuer, authorization_endpoint: `${issuer}/authorize`, token_endpoint: `${issuer}/access_token` };
  return configure(client, server, oauth.ClientSecretPost(client.secret));
}

/** Plain OAuth, with no ID token. */
export const github: Vendor = {
  depart: (client, provider, { state, fresh }) =>
    authorize(configOf(client, provider), client, state, {
      scope: 'read:user user:email',
      ...(fresh && { prompt: 'select_account' }),
    }),

  async receive(client, provider, { query, kept }) {
    try {
      const checks = { expectedState: kept.state, pkceCodeVerifier: kept.verifier };
      const callback = new URL(`${client.redirectUri}?${query}`);
      const { access_token } = await oauth.authorizationCodeGrant(configOf(client, provider), callback, checks);
      const [user, emails] = await Promise.all(
        ['/user', '/user/emails?per_page=100'].map((path) => read(client, apiOf(provider) + path, access_token)),
      );
      if (!isJsonObject(user) || !Number.isSafeInteger(user.id) || !Array.isArray(emails))
        throw new SsoFailure('invalid', 'GitHub’s API gave no user id, or no list of addresses.');
      const primary = emails.filter(isJsonObject).find((each) => each.primary === true);
      return {
        subject: String(user.id),
        email: normalizeEmail(String(primary?.email)),
        // A leaver's work address stays verified there.
        proved: false,
        names: { name: typeof user.name === 'string' ? user.name : undefined },
      };
    } catch (error) {
      throw failure('invalid', error);
    }
  },
};

async function read({ outbound }: Client, url: string, token: string): Promise<unknown> {
  const headers = { accept: 'application/vnd.github+json', authorization: `Bearer ${token}`, 'user-agent': 'Muster' };
  const response = await outbound
    .fetch(url, { headers })
    .catch((error) => Promise.reject(failure('unreachable', error)));
  if (response.status !== 200) throw new SsoFailure('unreachable', `${url} answered ${response.status}.`);
  return response.json().catch(() => undefined);
}
