// Starts a throwaway Muster, fills it with sample organizations, and runs the example app and API.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { startMuster } from 'muster-auth/testing';
import { createApi } from './api.js';
import { createApp } from './app.js';

const USER = { email: 'ada@example.com', password: 'plum tractor violin', profile: { name: 'Ada' } };
const SOCIAL_USER = { ...USER, email: 'grace@example.com', profile: { name: 'Grace' } };
const MEMBERSHIPS = {
  Acme: { scopes: ['owner', 'billing:write'], user_title: 'Founder' },
  Globex: { scopes: ['admin'] },
  Initech: { scopes: ['member'] },
};

const starting = (_request, response) => response.writeHead(503, { refresh: '1' }).end('Starting Muster...');
const server = createServer(starting).listen(process.env.PORT ?? 4001, '127.0.0.1');
await once(server, 'listening').catch((error) => {
  console.error(`The demo cannot listen (${error.code}). Set PORT to a free port.`);
  process.exit(1);
});
const appUrl = `http://localhost:${server.address().port}`;
const apiUrl = `${appUrl}/api`;

console.log('Starting Muster…');
// It stops, and removes its data, when this process ends.
const muster = await startMuster({
  audience: apiUrl,
  app: {
    name: 'Example app',
    redirect_uris: [`${appUrl}/callback`],
    post_logout_redirect_uris: [`${appUrl}/`],
    organizations: { include: ['name'], select: 'ensure' },
    multi_resource: true,
  },
  socialUsers: [SOCIAL_USER],
  settings: { MUSTER_RATE_LIMITS: 'on' },
});
const { issuer: issuerUrl, client: core } = muster;

const { data: user } = await core.createUser({ body: USER });
for (const [name, membership] of Object.entries(MEMBERSHIPS)) {
  const { data: organization } = await core.createOrganization({ body: { name } });
  await core.addMember({ org_id: organization.id, body: { member_id: user.id, ...membership } });
}

const api = await createApi({ apiUrl, issuerUrl, client: muster.verifierOptions.client });
const app = await createApp({
  appUrl,
  apiUrl,
  issuerUrl,
  client: muster.app,
  core,
  nextMail: muster.nextMail,
  samples: { member: USER, social: SOCIAL_USER },
});
server.off('request', starting).on('request', (request, response) => {
  (request.url.startsWith('/api/') ? api : app)(request, response);
});
console.log(`
Open ${appUrl}

Sign up there, make an organization and invite someone. Or sign in as a member of three:

  Email     ${USER.email}
  Password  ${USER.password}

Muster is at ${new URL(issuerUrl).origin}. Ctrl+C stops both, and keeps nothing.`);
