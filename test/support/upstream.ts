import { randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect } from 'chai';
import { exportJWK, generateKeyPair } from 'jose';
import { listenForTests } from './receiver.ts';

let shared;

export function sharedUpstream() {
  shared ??= startUpstream();
  return shared;
}

/**
 * A customer's identity provider: a stock oidc-provider that shares nothing with Muster. Its page takes the claims to
 * assert. As Okta does, it gives them at userinfo and keeps them out of the ID token.
 */
async function startUpstream() {
  const { Provider } = await import('oidc-provider');
  const server = createServer();
  const issuer = `http://127.0.0.1:${await listenForTests(server)}`;
  const [records, accounts] = [new Map(), new Map()];
  const adapter = (kind) => ({
    // It keeps no session, so that each visit can be someone else.
    upsert: async (id, payload) => void (kind !== 'Session' && records.set(`${kind} ${id}`, payload)),
    find: async (id) => records.get(`${kind} ${id}`),
    consume: async (id) => void Object.assign(records.get(`${kind} ${id}`), { consumed: true }),
    destroy: async (id) => void records.delete(`${kind} ${id}`),
    revokeByGrantId: async () => {},
  });
  const provider = new Provider(issuer, {
    adapter,
    jwks: { keys: [await exportJWK((await generateKeyPair('RS256', { extractable: true })).privateKey)] },
    claims: {
      email: ['email', 'email_verified', 'xms_edov'],
      profile: ['name', 'given_name', 'family_name', 'preferred_username', 'groups'],
    },
    findAccount: (_ctx, accountId) => ({ accountId, claims: () => accounts.get(accountId) }),
    features: { devInteractions: { enabled: false } },
    pkce: { required: () => true },
    expiresWithSession: () => false,
    ttl: Object.fromEntries(['AccessToken', 'Grant', 'IdToken', 'Interaction', 'Session'].map((kind) => [kind, 600])),
  });
  const handle = provider.callback();
  server.on('request', async (request, response) => {
    if (!request.url.startsWith('/interaction/')) return handle(request, response);
    const { params } = await provider.interactionDetails(request, response);
    if (request.method === 'GET') {
      const form = `<form method="post" action="${request.url}"><input name="claims"><button>Assert</button></form>`;
      return response
        .writeHead(200, { 'content-type': 'text/html' })
        .end(`<body><h1>Provider</h1><p>prompt=${params.prompt}</p>${form}</body>`);
    }
    const claims = JSON.parse(new URLSearchParams(await text(request)).get('claims'));
    if (claims.error) return provider.interactionFinished(request, response, claims);
    const accountId = claims.sub ?? `subject of ${claims.email}`;
    accounts.set(accountId, claims);
    const grant = new provider.Grant({ accountId, clientId: params.client_id });
    grant.addOIDCScope(params.scope);
    await provider.interactionFinished(request, response, {
      login: { accountId },
      consent: { grantId: await grant.save() },
    });
  });
  return {
    register(redirectUri) {
      const client = { client_id: randomUUID(), client_secret: `${randomUUID()}~+/=` };
      records.set(`Client ${client.client_id}`, { ...client, redirect_uris: [redirectUri] });
      return { issuer, ...client };
    },
    setSecret: (clientId, client_secret) => Object.assign(records.get(`Client ${clientId}`), { client_secret }),
  };
}

export function assertAtProvider(page, claims) {
  expect(page.heading, page.text).to.equal('Provider');
  return page.submit({ claims: JSON.stringify(claims) });
}
