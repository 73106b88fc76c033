import { expect } from 'chai';
import { createClient } from '../../../src/sdk/client/index.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { startReceiver } from '../../support/receiver.ts';
import { startRelay } from '../../support/relay.ts';
import { eventually, rejection } from '../../support/wait.ts';

function clientOf(tenant, options = {}, origin = tenant.muster.url) {
  const key = { id: tenant.credentials.key_id, secret: tenant.credentials.key_secret };
  return createClient({
    issuer: `${origin}/${tenant.issuerId}`,
    accountId: tenant.accountId,
    key,
    maxWaitMs: 0,
    ...options,
  });
}

describe('The client’s retries', () => {
  let tenant;
  let proxy;
  let org;
  let faults;
  before(async () => {
    tenant = await newTenant();
    org = await tenant.org();
    // A proxy in front of Muster. Each request meets the next fault, and gets through when there is none left.
    proxy = await startReceiver(async (response, { url, headers: { host: _, connection: __, ...headers }, body }) => {
      const forward = () =>
        fetch(tenant.muster.url + url, { method: response.req.method, headers, body: body || undefined });
      if (faults.length > 0) return faults.shift()(response, forward);
      const answer = await forward();
      response.writeHead(answer.status).end(await answer.text());
    });
  });

  const status = (code, headers) => (response) => response.writeHead(code, headers).end('<h1>Proxy</h1>');
  const losesAnswer = (response, forward) => forward().then(() => response.destroy());
  const hangs = () => {};
  const through = (met, options) => {
    faults = met;
    proxy.requests.length = 0;
    return clientOf(tenant, options, new URL(proxy.url).origin);
  };

  it('make one object, and return its secret, when a POST’s answer is lost', async () => {
    const { data } = await through([losesAnswer, status(502)]).createAgent({ body: { name: 'Robot' } });
    expect(proxy.requests).to.have.length(3);
    expect(data.secret).to.be.a('string');
    expect((await tenant.core.ok.get('/agents')).map(({ id }) => id)).to.deep.equal([data.id]);
  });

  it('end, with the key by which the call can be finished later', async () => {
    const input = { org_id: org.id, body: { name: 'Once', scopes: [] } };
    const error = await rejection(through(Array(9).fill(losesAnswer)).createGroup(input));
    expect([error.code, proxy.requests.length]).to.deep.equal(['network_error', 4]);
    await through([]).createGroup(input, { idempotencyKey: error.idempotencyKey });
    expect(await tenant.core.ok.get(`${org.path}/groups`)).to.have.length(1);
  });

  it('repeat a read, but no update or delete that may have happened', async () => {
    expect((await through([status(503), losesAnswer]).getOrganization({ org_id: org.id })).data.id).to.equal(org.id);
    const changes = [
      (client) => client.updateOrganization({ org_id: org.id, body: {} }),
      (client) => client.adminUpdateOrganization({ org: org.id, body: {} }),
      (client) => client.deleteGroup({ org_id: org.id, group_id: 'none' }),
    ];
    for (const change of changes) {
      for (const fault of [losesAnswer, status(503, { 'retry-after': '0' })]) {
        await rejection(change(through([fault])));
        expect(proxy.requests).to.have.length(1);
      }
    }
  });

  it('repeat no refusal, follow no redirect, and take no web page for an answer', async () => {
    const taken = await rejection(through([]).createOrganization({ body: { name: org.name } }));
    expect([taken.code, proxy.requests.length]).to.deep.equal(['conflict', 1]);
    for (const fault of [status(302, { location: proxy.url }), status(200)]) {
      const error = await rejection(through([fault]).createOrganization());
      expect([error.code, proxy.requests.length]).to.deep.equal(['unexpected_response', 1]);
    }
  });

  it('wait as long as Retry-After asks, unless that is too long', async () => {
    const update = (wait) =>
      through([status(429, { 'retry-after': wait })], { maxWaitMs: 1000 }).updateOrganization({ org_id: org.id });
    const started = performance.now();
    await update('1');
    expect(performance.now() - started).to.be.above(990);
    expect(await rejection(update('60'))).to.include({ status: 429, retryAfterMs: 60_000 });
    expect((await rejection(update(new Date(Date.now() + 60_000).toUTCString()))).retryAfterMs).to.be.within(
      2000,
      60_000,
    );
  });

  it('repeat anything that could not connect', async () => {
    const relay = await startRelay(`http://127.0.0.1:${tenant.muster.port}`);
    relay.down();
    let refusals = 0;
    const upAfterOne = (...request) =>
      fetch(...request).catch(async (error) => {
        refusals++;
        await relay.up();
        throw error;
      });
    const client = clientOf(tenant, { fetch: upAfterOne }, new URL(relay.url).origin);
    const { data } = await client.updateOrganization({ org_id: org.id }).finally(relay.down);
    expect([data.id, refusals]).to.deep.equal([org.id, 1]);
  });

  it('give up on a server that hangs, and stop on the caller’s signal', async () => {
    expect((await rejection(through([hangs, hangs], { timeoutMs: 20, retries: 1 }).getCaller())).code).to.equal(
      'timeout',
    );
    for (const fault of [hangs, status(429, { 'retry-after': '3600' })]) {
      // Several, since a request that was given up above may reach the proxy only now, and take one.
      const client = through(Array(4).fill(fault), { timeoutMs: 3_600_000, maxWaitMs: 3_600_000 });
      const error = await rejection(client.getCaller({}, { signal: AbortSignal.timeout(100) }));
      expect(error.name).to.equal('TimeoutError');
    }
  });
});

describe('A retry that overtakes its first attempt, on PostgreSQL,', () => {
  const newPostgresTenant = onPostgres();

  it('waits for it, and gets its answer', async () => {
    const tenant = await newPostgresTenant();
    const org = await tenant.org();
    const statuses = [];
    const noting = (...request) => fetch(...request).then((response) => statuses.push(response.status) && response);
    const client = clientOf(tenant, { fetch: noting, maxWaitMs: 1000 });
    const create = () =>
      client.createGroup({ org_id: org.id, body: { name: 'Once', scopes: [] } }, { idempotencyKey: 'same' });
    const { calls } = await tenant.muster.platform.db.transaction(async (db) => {
      await db('organizations').where({ id: org.id }).forUpdate();
      const calls = Promise.all([create(), create()]);
      await eventually(() => statuses.includes(409), 'the 409');
      return { calls };
    });
    const [first, second] = await calls;
    expect(second).to.deep.equal(first);
  });
});
