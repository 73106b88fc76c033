import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import { listenForTests } from './receiver.ts';

export const CLIENT = { client_id: 'muster-at-corp', client_secret: 'a secret~of-more_than.32+characters/=' };
const WELL_KNOWN = '/.well-known/openid-configuration';

let keys;

async function newKey(kid) {
  const { privateKey, publicKey } = await generateKeyPair('RS256');
  return { kid, privateKey, jwk: { ...(await exportJWK(publicKey)), kid } };
}

/**
 * An OpenID provider with the habits of a vendor that cannot be run here. It signs in whoever comes, as `habits.id_token`
 * says. Assign to `habits` to change what it does next. `habits.instead(path)` may answer in its place.
 */
export async function startProvider(habits = {}) {
  keys ??= Promise.all(['tenant', 'application', 'stranger'].map(newKey));
  const [tenantKey, appKey, strangersKey] = await keys;
  const server = createServer();
  const origin = `http://127.0.0.1:${await listenForTests(server)}`;
  const provider = { origin, habits, tokenRequests: [], issuer: origin + (habits.issuerPath ?? '') };
  const grants = new Map();

  const discovery = ({ search }) => ({
    issuer: provider.issuer,
    authorization_endpoint: `${origin}/authorize`,
    token_endpoint: `${origin}/token`,
    userinfo_endpoint: `${origin}/userinfo`,
    jwks_uri: `${origin}/keys${search}`,
    id_token_signing_alg_values_supported: ['RS256', 'HS256'],
    token_endpoint_auth_methods_supported: ['client_secret_basic', 'client_secret_post'],
    ...habits.discovery,
  });

  async function token(request) {
    const form = new URLSearchParams(await text(request));
    const basic = atob(request.headers.authorization?.slice(6) ?? '').split(':');
    const method = form.has('client_secret') ? 'client_secret_post' : 'client_secret_basic';
    const secret = form.get('client_secret') ?? decodeURIComponent(basic[1] ?? '');
    provider.tokenRequests.push(method);
    // As some vendors do, it takes the id as it was sent.
    const isKnown = (form.get('client_id') ?? basic[0]) === CLIENT.client_id && secret === CLIENT.client_secret;
    if (!isKnown || method !== (habits.registeredMethod ?? method))
      return habits.refusal ?? [401, { error: 'invalid_client' }];
    const time = Math.floor(Date.now() / 1000) + (habits.clockAhead ?? 0);
    const times = { iat: time, nbf: time, exp: time + 300 };
    const jwt = new SignJWT({ iss: provider.issuer, aud: CLIENT.client_id, ...times, ...grants.get(form.get('code')) });
    const { kid, privateKey } = habits.forges ? strangersKey : habits.appSigningKey ? appKey : tenantKey;
    const id_token = await (habits.signsWith
      ? jwt.setProtectedHeader({ alg: 'HS256' }).sign(Buffer.from(habits.signsWith))
      : jwt.setProtectedHeader({ alg: 'RS256', kid }).sign(privateKey));
    return [200, { access_token: 'opaque', token_type: 'bearer', id_token }];
  }

  function answer(request) {
    const url = new URL(request.url, origin);
    const query = Object.fromEntries(url.searchParams);
    if (url.pathname.endsWith(WELL_KNOWN)) return [200, discovery(url)];
    if (url.pathname === '/token') return token(request);
    if (url.pathname === '/keys')
      return [200, { keys: [tenantKey.jwk, ...(query.appid === CLIENT.client_id ? [appKey.jwk] : [])] }];
    if (url.pathname === '/userinfo') {
      const { userinfo = {}, id_token } = habits;
      return typeof userinfo === 'number' ? [userinfo, {}] : [200, { sub: id_token.sub, ...userinfo }];
    }
    const code = randomUUID();
    grants.set(code, { nonce: query.nonce, ...habits.id_token });
    return [303, {}, { location: `${query.redirect_uri}?${new URLSearchParams({ code, state: query.state })}` }];
  }

  server.on('request', async (request, response) => {
    const [status, body, headers] = await (habits.instead?.(request.url) ?? answer(request));
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
  });
  return provider;
}
