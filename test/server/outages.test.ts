import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { apiAt, expectRefusal } from '../support/api.ts';
import { ids } from '../support/app.ts';
import { startMuster } from '../support/muster.ts';
import { needs } from '../support/needs.ts';
import { startRelay } from '../support/relay.ts';
import { eventually, rejection } from '../support/wait.ts';

describe('Two replicas on PostgreSQL', () => {
  needs('PostgreSQL', 'Redis');
  let muster;
  let replica;
  let postgres;
  let redis;
  let tenant;
  let atReplica;
  before(async () => {
    muster = await startMuster({ postgres: true });
    postgres = await startRelay(muster.environment.DATABASE_URL, 5432);
    redis = await startRelay(muster.environment.REDIS_URL, 6379);
    Object.assign(muster.environment, {
      DATABASE_URL: postgres.url,
      REDIS_URL: redis.url,
      MUSTER_RATE_LIMITS: '0.005',
    });
    await muster.restart();
    replica = await muster.replica();
  });
  beforeEach(async () => {
    tenant = await muster.tenant();
    atReplica = apiAt(`http://127.0.0.1:${replica.port}`, tenant.corePath, { authorization: tenant.authorization });
  });
  after(async () => {
    await replica?.stop();
    await muster?.stop();
    for (const relay of [postgres, redis]) relay?.down();
  });

  async function allowedAcrossBoth(most) {
    let allowed = 0;
    while (allowed < most && (await [tenant.core, atReplica][allowed % 2].get('')).status === 200) allowed++;
    return allowed;
  }

  it('share one rate limit through Redis', async () => {
    expect(await allowedAcrossBoth(70)).to.equal(60);
  });

  it('go on without Redis, with limits of their own and live claims', async () => {
    const [app, user] = [await tenant.app(), await tenant.user()];
    const org = await tenant.orgOf(user);
    redis.down();
    try {
      const tokens = await app.signIn(user);
      await atReplica.ok.patch(org.path, { status: 'suspended' });
      expect(ids(await app.userinfo(tokens))).to.deep.equal([]);
      await atReplica.ok.delete(`/clients/${app.id}`);
      const isRefused = () =>
        app.introspect('anything').then(
          () => false,
          ({ status }) => status === 401,
        );
      // Seldom, since each try spends the address's allowance, of which the count below needs most.
      await eventually(() => sleep(500).then(isRefused), 'the cached client to lapse');
      expect(await allowedAcrossBoth(130)).to.be.within(100, 120);
    } finally {
      await redis.up();
    }
  });

  it('answer 503 and issue nothing without PostgreSQL, and recover by themselves', async () => {
    await muster.restart({ MUSTER_RATE_LIMITS: 'off' });
    const [app, agent, user] = [await tenant.app(), await tenant.agent({ scopes: ['read'] }), await tenant.user()];
    const tokens = await app.signIn(user);
    await agent.clientCredentials();
    postgres.down();
    try {
      expectRefusal(await tenant.core.get('/users'), 503, 'unavailable');
      for (const call of [() => app.refresh(tokens), () => app.userinfo(tokens), () => agent.clientCredentials()]) {
        const error = await rejection(call());
        expect(error.status ?? error.cause.status).to.equal(503);
      }
      expect((await app.begin()).page.status).to.equal(503);
      expect([
        (await fetch(`${muster.url}/healthz`)).status,
        (await fetch(`${muster.url}/readyz`)).status,
      ]).to.deep.equal([200, 503]);
    } finally {
      await postgres.up();
    }
    await eventually(async () => (await fetch(`${muster.url}/readyz`)).ok);
    expect((await app.refresh(tokens)).claims().sub).to.equal(user.id);
  });
});
