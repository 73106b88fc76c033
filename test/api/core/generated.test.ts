import { createHash } from 'node:crypto';
import { Ajv2020 } from 'ajv/dist/2020.js';
import { expect } from 'chai';
import fc from 'fast-check';
import { routes } from '../../../src/server/routes.ts';
import { call } from '../../support/api.ts';
import { operationsOf, queryString, spoiledRequest, validRequest } from '../../support/generate.ts';
import { startMuster } from '../../support/muster.ts';
import { startReceiver } from '../../support/receiver.ts';
import { unique } from '../../support/tenant.ts';
import { fill, furnish, paramsOf } from '../../support/world.ts';

const SEED = process.env.TEST_SEED ?? '1';
const EFFORT = Number(process.env.TEST_EFFORT ?? 1);

const apiOf = ({ path }) => (path.includes('/api/admin/') ? 'Admin' : path.includes('/api/') ? 'self-service' : 'Core');
const succeeded = (status) => status < 300;

/** Seeded by its place, so that a new route changes no other's requests. */
function draw(arbitrary, ...place) {
  const seed = createHash('sha256')
    .update([SEED, ...place].join(' '))
    .digest()
    .readInt32BE();
  return fc.sample(arbitrary, { seed, numRuns: 1, unbiased: true })[0];
}

/** New objects for a change to work on, so that it cannot spoil the world for the routes after it. */
async function freshIds(world, operation) {
  const { tenant, owner } = world;
  const ids = world.idsFor(operation);
  const make = async (api, path, body) => (await api.ok.post(path, body)).id;
  const inOrg = (path = '') => `/organizations/${ids.org_id}${path}`;
  const user = async () => {
    const { id } = await tenant.user({ password: undefined });
    if (/\{org(_id)?\}/.test(operation.path)) await tenant.join({ path: inOrg() }, { id });
    return id;
  };
  const oidc = { issuer: world.receiver.url, client_id: 'client', client_secret: 'secret' };
  const makers = {
    org_id: async () => (await tenant.org({ sso: { enabled: true, oidc } })).id,
    async org() {
      ids.org_id = await makers.org_id();
      await tenant.join({ path: inOrg() }, owner, { scopes: ['owner'] });
      await tenant.join({ path: inOrg() }, { id: ids.user_id });
      if (/\/domain\b/.test(operation.path)) {
        await tenant.apiFor(owner.browser).ok.put(inOrg('/domain'), { domain: `${unique('auth')}.example` });
      }
      return ids.org_id;
    },
    user_id: user,
    member_id: user,
    client_id: () => make(tenant.core, '/clients', { name: 'Client' }),
    agent_id: () => make(tenant.core, '/agents', { name: 'Agent' }),
    group_id: () => make(tenant.core, inOrg('/groups'), { name: 'Group', scopes: [] }),
    scim_token_id: () => make(tenant.core, inOrg('/scim-tokens'), {}),
    invitation_id: () =>
      make(tenant.core, inOrg('/invitations'), { email_invited: 'guest@example.com', scopes: ['member'] }),
    domain: async () => (await tenant.core.ok.post(inOrg('/sso/domains'), { domain: ids.domain })).domain,
    service_id: () => make(tenant.apiFor(owner.browser), inOrg('/services'), { name: 'Service' }),
    role_id: () =>
      /\{org(_id)?\}/.test(operation.path)
        ? make(tenant.core, inOrg('/roles'), { key: unique('org-role') })
        : make(tenant.core, '/roles', { key: unique('role') }),
    tier_id: () => make(tenant.admin, '/tiers', { name: unique('Tier') }),
    webhook_id: () => make(tenant.account, '/webhooks', { url: world.receiver.url, events: ['tier.deleted'] }),
    ...(operation.path.includes('/api-keys/') && {
      key_id: () =>
        operation.path.includes('{org_id}')
          ? make(tenant.core, inOrg('/api-keys'), {})
          : make(tenant.account, '/api-keys', { scopes: ['events:read'] }),
    }),
  };
  if (operation.method === 'GET' || operation.name.startsWith('restore')) return ids;
  if (operation.path.endsWith('{issuer_id}')) return { ...ids, issuer_id: (await tenant.sibling()).issuerId };
  const names = paramsOf(operation).filter((name) => !['account_id', 'issuer_id'].includes(name));
  // An id with no maker here belongs to the world's own objects, so the whole path stays with those.
  if (names.every((name) => makers[name])) for (const name of names) ids[name] = await makers[name]();
  return ids;
}

describe(`Requests generated from the OpenAPI document, with TEST_SEED=${SEED}`, () => {
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  const results = [];
  const strayCalls = [];
  let starting;
  let muster;
  let world;
  let operations;

  before(async () => {
    starting = startMuster();
    muster = await starting;
    const tenant = await muster.tenant();
    const receiver = await startReceiver();
    world = { ...(await furnish(tenant)), receiver, operator: await tenant.operator() };
    await tenant.account.ok.patch(`/webhooks/${world.idsFor({ path: '' }).webhook_id}`, { url: receiver.url });
    await world.owner.api.ok.put(`${world.org.path}/domain`, { domain: 'auth.corp.example' });
    operations = operationsOf(await (await fetch(`${muster.url}/openapi.json`)).json());

    // The generator names no other host. Should it ever, the call is stopped here.
    const { outbound } = muster.platform;
    const send = outbound.fetch.bind(outbound);
    outbound.fetch = async (url, request) => {
      if (new URL(url).origin === new URL(receiver.url).origin) return send(url, request);
      strayCalls.push(url);
      throw new Error('Only the test’s receiver may be called');
    };
  });
  after(async () => (await starting).stop());

  async function send(operation, ids, { scheme, params, query, body, raw, headers }) {
    const person = apiOf(operation) === 'Admin' ? world.operator : world.owner;
    const credential = {
      managementKey: { authorization: world.tenant.authorization },
      organizationKey: { authorization: world.organizationKey },
      accessToken: { authorization: `Bearer ${person.tokens.access_token}` },
      signInCookie: { accept: 'application/json' },
      none: {},
    }[scheme];
    if (!credential) throw new Error(`This test has no ${scheme}; add one for the new route`);
    const path = fill(operation.path, { ...ids, ...params }) + queryString(query);
    // This checks the answer against the document.
    const answer = await call(muster.url, operation.method, path, {
      body,
      raw,
      headers: { ...credential, ...headers },
      send: scheme === 'signInCookie' ? (url, init) => person.browser.request(url, init) : fetch,
    });
    // Some routes replace the token that they were called with.
    if (answer.body?.access_token) person.tokens = answer.body;
    expect(answer.status, answer.text).to.be.below(500);
    if (operation.body && raw === undefined && !ajv.validate(operation.body, JSON.parse(JSON.stringify(body)))) {
      expect(answer.status, `a body outside its schema: ${ajv.errorsText()}`).to.be.within(400, 499);
    }
    return answer.status;
  }

  async function exercise(operation) {
    const fields = Object.keys({ ...operation.query.properties, ...operation.body?.properties }).length;
    const rounds = EFFORT * Math.min(1 + fields, 6);
    const result = { operation, valid: [], spoiled: [], failures: [] };
    let ids = await freshIds(world, operation);
    for (const [kind, arbitrary] of Object.entries({ valid: validRequest, spoiled: spoiledRequest })) {
      for (let round = 0; round < rounds; round++) {
        const known = { ids: [...new Set(Object.values(ids))], url: world.receiver.url };
        const request = draw(arbitrary(operation, known), operation.name, kind, round);
        try {
          const status = await send(operation, ids, request);
          result[kind].push(status);
          // An earlier request has used up what the path names.
          if (kind === 'valid' && fields > 0 && [404, 409].includes(status)) ids = await freshIds(world, operation);
        } catch (error) {
          result.failures.push(
            `${operation.name} ${JSON.stringify(request).slice(0, 600)}\n  ${error.message.slice(0, 900)}`,
          );
        }
      }
    }
    results.push(result);
    return result;
  }

  for (const api of ['Core', 'self-service', 'Admin']) {
    it(`find no 500 and no answer outside its schema in the ${api} API`, async function () {
      this.timeout(this.timeout() * EFFORT);
      const own = operations.filter((operation) => apiOf(operation) === api);
      const done = [];
      // Deletes come last, as some take the world's own objects.
      for (const operation of own.toSorted((a, b) => (a.method === 'DELETE') - (b.method === 'DELETE'))) {
        done.push(await exercise(operation));
      }
      const failures = done.flatMap((result) => result.failures);
      expect(failures.length, failures.join('\n')).to.equal(0);

      const share = (list, test) => list.filter(test).length / list.length;
      const namesOf = (test) => done.filter(test).map(({ operation }) => operation.name);
      const never = namesOf(({ valid }) => !valid.some(succeeded));
      const [valid, spoiled] = ['valid', 'spoiled'].map((kind) => done.flatMap((result) => result[kind]));
      expect(
        namesOf((result) => result.valid.every((status) => [401, 403].includes(status))),
        'never got in',
      ).to.eql([]);
      expect(share(valid, succeeded), 'valid requests that succeeded').to.be.above(0.5);
      expect(share(spoiled, succeeded), 'spoiled requests that succeeded').to.be.below(0.5);
      expect(never.length / own.length, `routes that never succeeded: ${never.join(', ')}`).to.be.below(0.25);
    });
  }

  it('reach every route, and make Muster call nothing but the test’s receiver', async () => {
    expect(results.map(({ operation }) => operation.name)).to.have.members(routes.map(({ name }) => name));
    await world.receiver.nth(1);
    expect(strayCalls).to.deep.equal([]);
  });
});
