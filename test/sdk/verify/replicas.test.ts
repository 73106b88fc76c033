import { expect } from 'chai';
import { decodeJwt } from 'jose';
import { NEW_SIGNALS } from '../../../src/journal/signals.ts';
import { DAY, MINUTE } from '../../../src/platform/clock.ts';
import { startServer } from '../../../src/server/server.ts';
import { newReceiver, whileWaiting } from '../../api/signals/receiver.ts';
import { onPostgres } from '../../support/muster.ts';
import { eventually, times } from '../../support/wait.ts';
import { API, outcome, tokenOf, verifiersFor } from './support.ts';

describe('Signals across replicas, on PostgreSQL,', () => {
  const newTenant = onPostgres();
  let tenant;
  let verifiers;
  let replica;
  let steady;
  let agent;
  const atReplica = (url) => url.replace(tenant.muster.url, `http://127.0.0.1:${replica.port}`);
  before(async () => {
    tenant = await newTenant();
    replica = await tenant.muster.replica();
    verifiers = await verifiersFor(tenant);
    agent = await tenant.agent({ resources: [API] });
    steady = await tenant.org();
  });
  after(async () => {
    await verifiers?.close();
    await replica?.stop();
  });

  it('outdate every token whose read raced a change, and none that saw it', async () => {
    const verifier = verifiers.start({ live: { fallback: 'refuse' } }, atReplica);
    const [user, app] = [await tenant.user(), await tenant.app({ resources: [API], scopes: ['api'] })];
    const orgs = await times(3, () => tenant.orgOf(user, { claims: { round: 0 } }));
    for (const org of orgs) await tenant.join(org, agent);
    let tokens = await app.signIn(user, { resource: API, scope: 'openid api' });
    const refresh = async () => {
      tokens = await app.refresh(tokens);
      return tokens.access_token;
    };
    const issuers = [refresh, () => tokenOf(agent), () => tokenOf(agent)];
    const judged = { honoured: 0, outdated: 0 };
    for (let round = 1; round <= 4; round++) {
      let changing = true;
      const issued = [];
      const issuing = issuers.map(async (issue) => {
        while (changing) issued.push(await issue());
        issued.push(await issue());
      });
      await Promise.all(orgs.map(({ path }) => tenant.core.ok.patch(path, { claims: { round } })));
      changing = false;
      await Promise.all(issuing);
      await verifiers.caughtUp(verifier, steady);
      for (const token of issued) {
        const current = decodeJwt(token).organizations.filter(({ claims }) => claims.round === round);
        expect(await outcome(verifier, token)).to.deep.equal(current.map(({ id }) => id));
        judged.honoured += current.length;
        judged.outdated += orgs.length - current.length;
      }
    }
    expect(Math.min(judged.honoured, judged.outdated)).to.be.above(4);
    await verifier.close();
  });

  it('outdate a token, and spare a later one, though the replica that wrote them had the wrong time', async () => {
    for (const skew of [-2 * MINUTE, DAY, -DAY]) {
      const org = await tenant.orgOf(agent);
      const earlier = await tokenOf(agent);
      for (const status of ['suspended', 'active']) await tenant.core.ok.patch(org.path, { status });
      const later = await tokenOf(agent);
      await tenant.muster.platform.db('signals').where({ org_id: org.id }).increment('created_at', skew);
      const verifier = verifiers.start({ live: { fallback: 'refuse' } }, atReplica);
      // A change that seems too old to matter is not sent, and then no token from before it is taken at all.
      if (skew === -DAY) expect(await outcome(verifier, earlier)).to.equal('401 invalid_token');
      else expect((await verifier.verify(earlier)).outdated, String(skew)).to.deep.equal([org.id]);
      expect((await verifier.verify(later)).can(org.id), String(skew)).to.equal(true);
      await verifier.close();
    }
  });

  it('are announced to the other replica through Redis', async () => {
    const woken = [];
    replica.platform.wakeups.on(NEW_SIGNALS, (issuerId) => woken.push(issuerId));
    await tenant.core.ok.patch(steady.path, { claims: { announced: true } });
    await eventually(() => woken.includes(tenant.issuerId));
  });

  it('outlast a restart, which ends long polls, and arrive without Redis', async () => {
    const org = await tenant.org();
    await tenant.join(org, agent);
    const token = await tokenOf(agent);
    const verifier = verifiers.start({ live: { fallback: 'refuse' } }, atReplica);
    await verifier.ready();
    const stream = await (await newReceiver(tenant)).open();
    const longPoll = () =>
      stream.poll({ returnImmediately: false }, atReplica(stream.configuration.delivery.endpoint_url));

    // Held for longer than a stop waits, it would have lost its connection.
    const interrupted = await whileWaiting(replica.platform, stream, longPoll);
    await replica.stop();
    expect((await interrupted.answer).sets).to.deep.equal({});
    await tenant.core.ok.patch(org.path, { status: 'suspended' });
    const { REDIS_URL: _, ...environment } = tenant.muster.environment;
    replica = await startServer({ ...environment, PORT: String(replica.port), MUSTER_URL: tenant.muster.url });
    await eventually(async () => (await verifier.verify(token)).outdated.includes(org.id));
    expect(await stream.take()).to.have.length(1);

    const { answer } = await whileWaiting(replica.platform, stream, longPoll);
    let signals;
    void answer.then((polled) => ({ signals } = polled));
    await tenant.core.ok.patch(org.path, { status: 'active' });
    expect(await eventually(() => signals, 'the poll to be woken, before its own 25 seconds end')).to.have.length(1);
  });
});
