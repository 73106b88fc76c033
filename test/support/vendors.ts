import { randomInt, randomUUID } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { CLIENT, startProvider } from './habits.ts';
import { listenForTests } from './receiver.ts';

/** Social providers on loopback that answer as each vendor documents. Each signs in whoever `as` last named. */

async function startGitHub(habits = {}) {
  const server = createServer();
  const origin = `http://127.0.0.1:${await listenForTests(server)}`;
  const grants = new Map();

  async function answer(request) {
    const { pathname, searchParams: query } = new URL(request.url, origin);
    if (pathname === '/login/oauth/authorize') {
      const back = { code: randomUUID(), state: query.get('state'), iss: `${origin}/login/oauth` };
      grants.set(back.code, habits.user);
      return [302, {}, { location: `${query.get('redirect_uri')}?${new URLSearchParams(back)}` }];
    }
    if (pathname === '/login/oauth/access_token') {
      const form = new URLSearchParams(await text(request));
      // Every refusal is a 200.
      if (form.get('client_secret') !== CLIENT.client_secret) return [200, { error: 'incorrect_client_credentials' }];
      if (!grants.has(form.get('code'))) return [200, { error: 'bad_verification_code' }];
      const token = { access_token: form.get('code'), token_type: 'bearer', scope: 'read:user,user:email' };
      return [200, request.headers.accept.includes('json') ? token : String(new URLSearchParams(token))];
    }
    const user = grants.get(request.headers.authorization?.split(' ')[1]);
    if (!user || !request.headers['user-agent']) return [403, { message: 'Forbidden' }];
    // The profile has the address that its owner shows in public, if any.
    if (pathname === '/api/v3/user') return [200, { id: user.id, login: 'octo', name: user.name ?? null, email: null }];
    const addresses = [
      { email: 'octo@users.noreply.example', primary: false },
      { email: user.email, primary: true },
    ];
    return [200, addresses.map((each) => ({ ...each, verified: true }))];
  }

  server.on('request', async (request, response) => {
    const [status, body, headers] = await (habits.instead?.(request.url) ?? answer(request));
    response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
  });
  return { origin, habits };
}

const VENDORS = {
  async google() {
    const { issuer, habits } = await startProvider();
    const person = (email) => ({ sub: randomUUID(), email, email_verified: true, hd: email.split('@')[1] });
    return { habits, person, fields: { issuer } };
  },

  async microsoft() {
    const { issuer, origin, habits } = await startProvider({ issuerPath: '/common/v2.0' });
    habits.discovery = { issuer: `${origin}/{tenantid}/v2.0` };
    const person = (email) => {
      const [tid, oid, sub] = [randomUUID(), randomUUID(), randomUUID()];
      return { iss: `${origin}/${tid}/v2.0`, tid, oid, sub, email, preferred_username: email, xms_edov: true };
    };
    return { habits, person, fields: { issuer } };
  },

  async github() {
    const { origin, habits } = await startGitHub();
    return { habits, person: (email) => ({ id: randomInt(2 ** 40), email }), fields: { base_url: origin } };
  },

  async oidc() {
    const { issuer, habits } = await startProvider();
    const person = (email) => ({ sub: randomUUID(), email, email_verified: true });
    return { habits, person, fields: { issuer, name: 'Partner ID' } };
  },
};

/** `person(email)` is someone new there, for whose address the vendor vouches as far as it can. */
export async function addVendor(tenant, type, more = {}) {
  const { habits, person, fields } = await VENDORS[type]();
  const provider = await tenant.core.ok.post('/social-providers', { type, ...CLIENT, ...fields, ...more });
  const as = (who) => Object.assign(habits, { id_token: who, user: who });
  return {
    ...provider,
    path: `/social-providers/${provider.id}`,
    habits,
    as,
    person: (email, claims = {}) => ({ ...person(email), ...claims }),
    press(page, who, label = `Continue with ${provider.name}`) {
      as(who);
      return page.submit({}, label);
    },
  };
}

export const CODE_PAGE = 'Check your email';

/** Types the code from the next mail to this address. */
export async function typeCode(tenant, page, email, path = '/confirm-email') {
  return page.submit({ code: (await tenant.muster.mailbox.next(email, path)).code });
}
