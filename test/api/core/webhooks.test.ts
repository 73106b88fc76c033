import { expect } from 'chai';
import { Webhook } from 'standardwebhooks';
import { DELIVERY_JOB } from '../../../src/journal/record.ts';
import { DAY, moveClock, SECOND } from '../../../src/platform/clock.ts';
import { mayReach } from '../../../src/platform/outbound.ts';
import { readSettings } from '../../../src/platform/settings.ts';
import { expectRefusal } from '../../support/api.ts';
import { newTenant, onPostgres, startMuster } from '../../support/muster.ts';
import { startReceiver } from '../../support/receiver.ts';
import { eventually, times } from '../../support/wait.ts';

const failing = (response) => response.writeHead(500).end();
const accepting = (response) => response.writeHead(200).end('ok');

async function subscribe(tenant, url, events = ['organization.created']) {
  const webhook = await tenant.account.ok.post('/webhooks', { url, events });
  const path = `/webhooks/${webhook.id}`;
  const deliveries = (query = '') => tenant.account.ok.get(`${path}/deliveries${query}`);
  const afterAttempt = (count) =>
    eventually(async () => (await deliveries()).find(({ attempts }) => attempts.length >= count), `attempt ${count}`);
  return { ...webhook, path, deliveries, afterAttempt };
}

describe('Webhooks', () => {
  let tenant;
  beforeEach(async () => {
    tenant = await newTenant();
  });

  it('send the events asked for, as signed CloudEvents, and none of another account', async () => {
    const receiver = await startReceiver();
    const webhook = await subscribe(tenant, receiver.url, ['organization.membership.*']);
    const other = await newTenant();
    await other.orgOf(await other.user());
    const org = await tenant.orgOf(await tenant.user());
    const { body, headers } = await receiver.nth(1);
    const event = (await tenant.events()).at(-1);
    expect(new Webhook(webhook.secret).verify(body, headers)).to.deep.include({
      specversion: '1.0',
      id: event.id,
      type: 'organization.membership.created',
      source: tenant.issuerUrl,
      subject: org.id,
      time: new Date(event.created_at).toISOString(),
      data: event.data,
    });
    expect(await webhook.deliveries()).to.have.length(1);
    expect(await tenant.account.ok.get(webhook.path)).not.to.have.property('secret');
  });

  it('retry within 10 seconds, then ever more slowly for over a day, and can be replayed', async () => {
    const receiver = await startReceiver(failing);
    const webhook = await subscribe(tenant, receiver.url);
    await tenant.org();
    const pauses = [];
    let delivery = await webhook.afterAttempt(1);
    while (delivery.status === 'pending') {
      pauses.push(delivery.next_attempt_at - delivery.attempts.at(-1).at);
      moveClock(pauses.at(-1));
      tenant.muster.platform.wakeups.emit(DELIVERY_JOB);
      delivery = await webhook.afterAttempt(pauses.length + 1);
    }
    expect(pauses[0]).to.be.below(10 * SECOND);
    expect(pauses).to.deep.equal(pauses.toSorted((a, b) => a - b));
    expect(pauses.reduce((sum, pause) => sum + pause)).to.be.above(DAY);
    expect(delivery.status).to.equal('failed');
    expect(delivery.attempts[0]).to.include({ status_code: 500 });

    receiver.respond = accepting;
    const { secret } = await tenant.account.ok.post(`${webhook.path}/rotate-secret`);
    await tenant.account.ok.post(`${webhook.path}/deliveries/${delivery.id}/replay`);
    await eventually(async () => (await webhook.deliveries('?status=succeeded')).length === 1);
    const { body, headers } = receiver.requests.at(-1);
    expect(new Webhook(secret).verify(body, headers).id).to.equal(receiver.requests[0].headers['webhook-id']);
  });

  it('are signed with the old secret too for a day after a rotation, unless that has leaked', async () => {
    const receiver = await startReceiver();
    const webhook = await subscribe(tenant, receiver.url);
    const secrets = [webhook.secret];
    const rotate = async (body) =>
      secrets.push((await tenant.account.ok.post(`${webhook.path}/rotate-secret`, body)).secret);
    const signers = async () => {
      const next = receiver.requests.length + 1;
      await tenant.org();
      const { body, headers } = await receiver.nth(next);
      const signatureBy = (secret) =>
        new Webhook(secret).sign(headers['webhook-id'], new Date(headers['webhook-timestamp'] * 1000), body);
      return secrets.map((secret) => headers['webhook-signature'].includes(signatureBy(secret)));
    };
    await rotate();
    expect(await signers()).to.deep.equal([true, true]);
    moveClock(DAY + SECOND);
    expect(await signers()).to.deep.equal([false, true]);
    await rotate({ immediate: true });
    expect(await signers()).to.deep.equal([false, false, true]);
  });

  it('refuse a port that could never be called', async () => {
    expectRefusal(
      await tenant.account.post('/webhooks', { url: 'http://127.0.0.1:6000/' }),
      400,
      'invalid_request',
      'url',
    );
  });

  it('go on reaching one receiver while another hangs', async () => {
    const held = [];
    const [slow, quick] = [await startReceiver((response) => held.push(response)), await startReceiver()];
    const slowWebhook = await subscribe(tenant, slow.url);
    await subscribe(tenant, quick.url);
    await times(20, () => tenant.org());
    await quick.nth(20);
    expect((await slowWebhook.deliveries()).flatMap(({ attempts }) => attempts)).to.deep.equal([]);
    slow.respond = accepting;
    held.forEach(accepting);
    await slow.nth(20);
  });

  it('take a 2xx without reading what comes with it', async () => {
    const endless = await startReceiver((response) => response.writeHead(200).write('x'.repeat(2_000_000)));
    const webhook = await subscribe(tenant, endless.url);
    await tenant.org();
    expect((await webhook.afterAttempt(1)).status).to.equal('succeeded');
  });

  it('follow no redirect', async () => {
    const elsewhere = await startReceiver();
    const redirecting = await startReceiver((response) => response.writeHead(307, { location: elsewhere.url }).end());
    const webhook = await subscribe(tenant, redirecting.url);
    await tenant.org();
    const delivery = await webhook.afterAttempt(1);
    expect([delivery.status, delivery.attempts[0].status_code, elsewhere.requests]).to.deep.equal(['pending', 307, []]);
  });

  it('get nothing while disabled, and refuse an event that does not exist', async () => {
    const webhook = await subscribe(tenant, (await startReceiver()).url);
    await tenant.account.ok.patch(webhook.path, { enabled: false });
    await tenant.org();
    expect(await webhook.deliveries()).to.deep.equal([]);
    expectRefusal(
      await tenant.account.patch(webhook.path, { events: ['organization.made'] }),
      400,
      'invalid_request',
      'events',
    );
  });

  it('count as public only the addresses that are', () => {
    const { outboundAllow } = readSettings({ MUSTER_OUTBOUND_ALLOW: '10.1.0.0/16, hooks.internal' });
    const reachable = (ip, protocol = 'https:', host = 'example.test') => mayReach(outboundAllow, protocol, host, ip);
    const inside = [
      '127.0.0.1',
      '0.0.0.0',
      '10.0.0.1',
      '172.16.0.1',
      '192.168.0.1',
      '169.254.0.1',
      '100.64.0.1',
      '224.0.0.1',
    ];
    const inside6 = [
      '::',
      '::1',
      '::7f00:1',
      '::ffff:10.0.0.1',
      'fd00::1',
      'fe80::1',
      '64:ff9b::a00:1',
      '2002:a00:1::',
    ];
    expect([...inside, ...inside6].filter((ip) => reachable(ip))).to.deep.equal([]);
    expect([reachable('93.184.215.14'), reachable('2606:2800::1'), reachable('93.184.215.14', 'http:')]).to.deep.equal([
      true,
      true,
      false,
    ]);
    expect([reachable('10.1.2.3', 'http:'), reachable('10.9.9.9', 'http:', 'hooks.internal')]).to.deep.equal([
      true,
      true,
    ]);
  });

  describe('across a restart', () => {
    let muster;
    before(async () => {
      muster = await startMuster();
    });
    after(() => muster.stop());

    it('lose no event', async () => {
      const own = await muster.tenant();
      const receiver = await startReceiver(failing);
      const webhook = await subscribe(own, receiver.url);
      await own.org();
      await webhook.afterAttempt(1);
      await muster.restart();
      receiver.respond = accepting;
      moveClock(10 * SECOND);
      await eventually(async () => (await webhook.deliveries('?status=succeeded')).length === 1);
    });

    it('refuse a private address as they connect, by number or by name, once it is no longer allowed', async () => {
      const own = await muster.tenant();
      const receiver = await startReceiver();
      const urls = [receiver.url, `http://localhost:${receiver.port}/`, `https://localhost:${receiver.port}/`];
      const webhooks = await Promise.all(urls.map((url) => subscribe(own, url)));
      await muster.restart({ MUSTER_OUTBOUND_ALLOW: '' });
      await own.org();
      for (const webhook of webhooks)
        expect((await webhook.afterAttempt(1)).attempts[0].error).to.include('MUSTER_OUTBOUND_ALLOW');
      expect(receiver.requests).to.deep.equal([]);
      expectRefusal(
        await own.account.post('/webhooks', { url: `https://2130706433:${receiver.port}/` }),
        400,
        'invalid_request',
        'url',
      );
    });
  });

  describe('from two replicas on PostgreSQL', () => {
    const newSharedTenant = onPostgres();

    it('send each event once', async () => {
      const shared = await newSharedTenant();
      const replica = await shared.muster.replica();
      const receiver = await startReceiver((response) => setTimeout(accepting, 300, response));
      const webhook = await subscribe(shared, receiver.url);
      await times(40, () => shared.org());
      await eventually(async () => (await webhook.deliveries('?status=succeeded')).length === 40).finally(replica.stop);
      expect(receiver.requests).to.have.length(40);
    });
  });
});
