import { expect } from 'chai';
import { PUSH_JOB } from '../../../src/journal/signals.ts';
import { DAY, MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { expectRefusal } from '../../support/api.ts';
import { App } from '../../support/app.ts';
import { newTenant } from '../../support/muster.ts';
import { startReceiver } from '../../support/receiver.ts';
import { eventually } from '../../support/wait.ts';
import {
  CLAIMS_CHANGE,
  newReceiver,
  POLL,
  PUSH,
  SESSION_REVOKED,
  send,
  VERIFICATION,
  whileWaiting,
} from './receiver.ts';

describe('Shared Signals streams', () => {
  let tenant;
  let receiver;
  let org;
  let count = 0;
  const change = () => tenant.core.ok.patch(org.path, { claims: { count: ++count } });
  const jtis = ({ sets }) => Object.keys(sets);
  before(async () => {
    tenant = await newTenant();
    [receiver, org] = [await newReceiver(tenant), await tenant.org()];
  });

  it('are described at the standard’s address, and under the issuer’s URL', async () => {
    const { metadata } = receiver;
    expect(metadata).to.deep.include({
      spec_version: '1_0',
      issuer: tenant.issuerUrl,
      delivery_methods_supported: [PUSH, POLL],
      authorization_schemes: [{ spec_urn: 'urn:ietf:rfc:6749' }],
      default_subjects: 'ALL',
    });
    expect(await (await fetch(`${tenant.issuerUrl}/.well-known/ssf-configuration`)).json()).to.deep.equal(metadata);
    expect((await fetch(`${tenant.muster.url}/.well-known/ssf-configuration/i_none`)).status).to.equal(404);
  });

  it('are created, read, updated, replaced and deleted', async () => {
    const wanted = { events_requested: [SESSION_REVOKED, 'urn:example:unknown'], description: 'SIEM' };
    const { id, configuration } = await receiver.open({ ...wanted, not_in_the_standard: true });
    expect(configuration).to.deep.include({ ...wanted, iss: tenant.issuerUrl, aud: receiver.app.id });
    expect([configuration.delivery.method, configuration.events_delivered]).to.deep.equal([POLL, [SESSION_REVOKED]]);
    expect((await receiver.configure('GET', undefined, id)).body).to.deep.equal(configuration);
    expect((await receiver.configure('GET')).body).to.deep.equal([configuration]);

    const patched = await receiver.configure('PATCH', { stream_id: id, description: 'Audit' });
    expect(patched.body).to.deep.equal({ ...configuration, description: 'Audit' });
    expect((await receiver.configure('PUT', configuration)).body).to.deep.equal(configuration);
    const replaced = (await receiver.configure('PUT', { stream_id: id })).body;
    expect([replaced.description, replaced.events_delivered]).to.deep.equal([
      undefined,
      [CLAIMS_CHANGE, SESSION_REVOKED],
    ]);

    expect((await receiver.configure('DELETE', undefined, id)).status).to.equal(204);
    expectRefusal(await receiver.configure('GET', undefined, id), 404, 'not_found');
    expect((await receiver.configure('GET')).body).to.deep.equal([]);
  });

  it('name the field at fault in a bad request', async () => {
    const { id, configuration } = await receiver.open();
    const push = (delivery) => ({ delivery: { method: PUSH, ...delivery } });
    const hook = 'http://127.0.0.1/hook';
    for (const [method, body, field] of [
      ['POST', [], 'body'],
      ['POST', { delivery: { method: 'pigeon' } }, 'delivery.method'],
      ['POST', push({}), 'delivery.endpoint_url'],
      ['POST', push({ endpoint_url: 'http://user:password@127.0.0.1/hook' }), 'delivery.endpoint_url'],
      ['POST', push({ endpoint_url: hook, authorization_header: 'a\r\nb: c' }), 'delivery.authorization_header'],
      ['POST', { description: 'nul\0' }, 'description'],
      ['PATCH', {}, 'stream_id'],
      ['PATCH', { stream_id: id, aud: 'someone else' }, 'aud'],
      ['PATCH', { stream_id: id, aud: [{ toString: 1 }, {}] }, 'aud'],
      ['DELETE', undefined, 'stream_id'],
    ])
      expectRefusal(await receiver.configure(method, body), 400, 'invalid_request', field);
    for (const body of [{ maxEvents: -1 }, { ack: 'one' }, { setErrs: { jti: null } }, { returnImmediately: 1 }])
      expectRefusal(await receiver.send('POST', configuration.delivery.endpoint_url, body), 400, 'invalid_request');
    expectRefusal(await receiver.send('POST', `${configuration.delivery.endpoint_url}%00`, {}), 404, 'not_found');
  });

  it('are only for a client’s own token, with a scope that the operator still grants', async () => {
    const { configuration_endpoint: url } = receiver.metadata;
    const stream = await receiver.open();
    const missing = await send(undefined, 'GET', url);
    expect([missing.status, missing.headers.get('www-authenticate')]).to.deep.equal([401, 'Bearer']);
    expectRefusal(await send('not a token', 'GET', url), 401, 'unauthorized');

    const reader = (await receiver.app.clientCredentials({ scope: 'ssf.read' })).access_token;
    const polled = await send(reader, 'POST', stream.configuration.delivery.endpoint_url, { maxEvents: 0 });
    expect([polled.status, (await send(reader, 'GET', url)).status]).to.deep.equal([200, 200]);
    for (const method of ['POST', 'PUT', 'PATCH', 'DELETE'])
      expectRefusal(await send(reader, method, url, {}), 403, 'insufficient_scope');

    const app = await tenant.app({ scopes: ['ssf.manage'] });
    const { access_token } = await app.signIn(await tenant.user(), { scope: 'openid ssf.manage' });
    expectRefusal(await send(access_token, 'GET', url), 403, 'access_denied');

    const other = await newReceiver(tenant);
    expectRefusal(await other.configure('DELETE', undefined, stream.id), 404, 'not_found');
    expectRefusal(await other.send('POST', stream.configuration.delivery.endpoint_url, {}), 404, 'not_found');
    await tenant.core.ok.patch(`/clients/${other.app.id}`, { scopes: [] });
    expectRefusal(await other.configure('GET'), 403, 'insufficient_scope');
    expectRefusal(await (await newReceiver(await tenant.sibling())).send('GET', url), 401, 'unauthorized');
  });

  it('are never for a service or a client that registered itself', async () => {
    const owner = await tenant.person(org, ['owner']);
    const service = await owner.api.ok.post(`${org.path}/services`, { name: 'Sync', type: 'm2m' });
    await tenant.account.ok.patch(`/issuers/${tenant.issuerId}`, { settings: { dynamic_registration: true } });
    const metadata = { grant_types: ['client_credentials'], scope: 'ssf.manage' };
    const { body } = await send(undefined, 'POST', `${tenant.issuerUrl}/register`, metadata);
    for (const client of [service, { id: body.client_id, secret: body.client_secret }]) {
      const granted = await tenant.core.patch(`/clients/${client.id}`, { scopes: ['ssf.read'] });
      expectRefusal(granted, 400, 'invalid_request', 'scopes');
      const { access_token } = await (await App.connect(tenant.issuerUrl, client)).clientCredentials();
      expectRefusal(await send(access_token, 'GET', receiver.metadata.configuration_endpoint), 403, 'access_denied');
    }
  });

  it('offer each signal from their creation on, until it is acknowledged in any order', async () => {
    await change();
    const [stream, sibling] = [await receiver.open(), await receiver.open()];
    expect(await stream.poll()).to.deep.include({ sets: {}, moreAvailable: false });
    for (let made = 0; made < 4; made++) await change();
    const all = await stream.poll();
    const [first, second, third, fourth] = jtis(all);
    expect((await stream.poll()).sets).to.deep.equal(all.sets);
    const two = await stream.poll({ maxEvents: 2 });
    expect([jtis(two), two.moreAvailable]).to.deep.equal([[first, second], true]);

    expect(jtis(await stream.poll({ ack: [third, 'unknown'] }))).to.deep.equal([first, second, fourth]);
    const setErrs = { [first]: { err: 'invalid_request', description: 'No.' } };
    expect(jtis(await stream.poll({ setErrs, ack: [third] }))).to.deep.equal([second, fourth]);
    const onlyAcknowledging = await stream.poll({ ack: [fourth], maxEvents: 0, returnImmediately: false });
    expect(onlyAcknowledging).to.deep.include({ sets: {}, moreAvailable: true });
    expect(jtis(await stream.poll({ ack: null, setErrs: null }))).to.deep.equal([second]);
    expect(jtis(await stream.poll({ ack: [second] }))).to.deep.equal([]);
    expect(jtis(await sibling.poll({ ack: jtis(all) }))).to.have.length(4);
  });

  it('hold a long poll until there is a signal', async () => {
    const stream = await receiver.open();
    const { answer } = await whileWaiting(tenant.muster.platform, stream, () =>
      stream.poll({ returnImmediately: undefined }),
    );
    await change();
    const held = await answer;
    expect(held.signals.map(({ type }) => type)).to.deep.equal([CLAIMS_CHANGE]);
    const shortened = await stream.poll({ ack: jtis(held), returnImmediately: false }, undefined, { prefer: 'wait=0' });
    expect(shortened.sets).to.deep.equal({});
  });

  it('keep signals while paused, and none while disabled', async () => {
    const stream = await receiver.open();
    const status = { stream_id: stream.id, status: 'paused', reason: 'Maintenance' };
    expect((await stream.setStatus('paused', 'Maintenance')).body).to.deep.equal(status);
    const read = await receiver.send('GET', `${receiver.metadata.status_endpoint}?stream_id=${stream.id}`);
    expect(read.body).to.deep.equal(status);
    await change();
    expect(await stream.take()).to.have.length(0);
    await stream.setStatus('enabled');
    expect(await stream.take()).to.have.length(1);
    await stream.setStatus('disabled');
    await change();
    await stream.setStatus('enabled');
    expect(await stream.take()).to.have.length(0);
  });

  it('send a verification event when asked, and let only ten wait', async () => {
    const stream = await receiver.open({ events_requested: [SESSION_REVOKED] });
    await change();
    expect((await stream.verify('ping')).status).to.equal(204);
    const [signal, ...others] = await stream.take();
    expect(others).to.deep.equal([]);
    const sub_id = { format: 'opaque', id: stream.id };
    expect(signal).to.deep.include({ type: VERIFICATION, event: { state: 'ping' }, sub_id });
    for (let asked = 0; asked < 10; asked++) expect((await stream.verify()).status).to.equal(204);
    expectRefusal(await stream.verify(), 429, 'rate_limited');
  });

  it('push in order, again after a failure, and not again after a final refusal', async () => {
    const answers = [[503], [400, 'authentication_failed'], [202], [400, 'invalid_request'], [202]];
    const endpoint = await startReceiver((response) => {
      const [status, err] = answers.shift() ?? [202];
      response.writeHead(status).end(err && JSON.stringify({ err }));
    });
    const delivery = { method: PUSH, endpoint_url: endpoint.url };
    const stream = await receiver.open({ delivery: { ...delivery, authorization_header: 'Bearer hush' } });
    expect(stream.configuration.delivery).to.deep.equal(delivery);
    await receiver.configure('PUT', stream.configuration);
    for (let made = 0; made < 3; made++) await change();
    const { db, wakeups } = tenant.muster.platform;
    await eventually(async () => {
      // Only the pause after a failure is skipped, and never a lease.
      const { next_push_at } = await db('signal_streams').where({ id: stream.id }).first();
      if (next_push_at > Date.now() && next_push_at < Date.now() + 3000) moveClock(3000);
      wakeups.emit(PUSH_JOB);
      return endpoint.requests.length >= 5;
    });
    const sent = await Promise.all(endpoint.requests.map(({ body }) => receiver.read(body)));
    const versions = sent.map(({ event }) => event.claims.claims_version);
    const distinct = [...new Set(versions)].sort();
    expect(versions.map((version) => distinct.indexOf(version))).to.deep.equal([0, 0, 0, 1, 2]);
    const headers = { 'content-type': 'application/secevent+jwt', accept: 'application/json' };
    expect(endpoint.requests[4].headers).to.include({ ...headers, authorization: 'Bearer hush' });

    await eventually(
      async () => (await db('signal_streams').where({ id: stream.id }).first()).next_push_at <= Date.now(),
    );
    const moved = await startReceiver();
    await receiver.configure('PATCH', { stream_id: stream.id, delivery: { method: PUSH, endpoint_url: moved.url } });
    await stream.verify('moved');
    const { body, headers: movedHeaders } = await moved.nth(1);
    expect([(await receiver.read(body)).event, movedHeaders.authorization]).to.deep.equal([
      { state: 'moved' },
      undefined,
    ]);
    await receiver.configure('DELETE', undefined, stream.id);
  });

  it('number 200 for a client at most, and go when they are left alone', async () => {
    const own = await newReceiver(tenant);
    const { db } = tenant.muster.platform;
    const [brief, kept] = [await own.open({ inactivity_timeout: 60 }), await own.open()];
    const row = {
      ...(await db('signal_streams').where({ id: brief.id }).first()),
      passed_over: '[]',
      verifications: '[]',
    };
    await db('signal_streams').insert(Array.from({ length: 198 }, (_, index) => ({ ...row, id: `${row.id}${index}` })));
    expectRefusal(await own.configure('POST', {}), 409, 'conflict');
    moveClock(2 * MINUTE);
    expect((await own.configure('GET')).body.map(({ stream_id }) => stream_id)).to.deep.equal([kept.id]);
    await own.open();

    moveClock(8 * DAY);
    await tenant.muster.sweep();
    for (const table of ['signal_streams', 'signals'])
      expect(await db(table).where({ issuer_id: tenant.issuerId }), table).to.deep.equal([]);
  });
});
