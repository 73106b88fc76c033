import { expect } from 'chai';
import { DAY, moveClock } from '../../../src/platform/clock.ts';
import { routes } from '../../../src/server/routes.ts';
import { call, expectRefusal } from '../../support/api.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { everyPage, unique } from '../../support/tenant.ts';
import { eventually, times } from '../../support/wait.ts';

describe('The API’s conventions', () => {
  let tenant;
  let core;
  before(async () => {
    tenant = await newTenant();
    core = tenant.core;
  });

  const postRaw = (raw, headers = {}) =>
    call(tenant.muster.url, 'POST', `${tenant.corePath}/organizations`, {
      raw,
      headers: { authorization: tenant.authorization, ...headers },
    });

  describe('bad input', () => {
    const nested = (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;
    const cases = {
      'malformed JSON': ['{"name": ', 'body'],
      'a body that is no object': ['[]', 'body'],
      null: ['null', 'body'],
      'bytes that are not UTF-8': [Buffer.from('{"name":"\xe9"}', 'latin1'), 'body'],
      'an unknown field': ['{"nmae":"x"}', 'nmae'],
      'an unknown nested field': ['{"security":{"mfa":true}}', 'security.mfa'],
      'a wrong type': ['{"max_members":"5"}', 'max_members'],
      'a NUL': ['{"description":"a\\u0000"}', 'description'],
      'a NUL in a key': ['{"metadata":{"a\\u0000":1}}', 'metadata'],
      'a lone surrogate': ['{"metadata":{"list":["\\ud800"]}}', 'metadata.list.0'],
      'a number past infinity': ['{"metadata":{"n":1e999}}', 'metadata.n'],
      'a number that would lose digits': ['{"metadata":{"n":12345678901234567890}}', 'metadata.n'],
      'a count too large': ['{"max_members":3000000000}', 'max_members'],
      'a __proto__ key': ['{"metadata":{"__proto__":{"admin":true}}}', 'metadata'],
      'deep nesting': [`{"metadata":${nested(30_000)}}`, `metadata${'.a'.repeat(11)}`],
      'a long name': [JSON.stringify({ name: 'x'.repeat(201) }), 'name'],
      'a blank name': ['{"name":"  "}', 'name'],
      'a line break in a name': ['{"name":"a\\r\\nBcc: x"}', 'name'],
      'too much metadata': [JSON.stringify({ metadata: { a: 'x'.repeat(16_384) } }), 'metadata'],
      'too many scopes': [JSON.stringify({ scopes: Array(101).fill('s') }), 'scopes'],
      'a scope with a space': ['{"scopes":["a b"]}', 'scopes.0'],
      'a script for a URL': ['{"logo_url":"javascript:alert(1)"}', 'logo_url'],
    };
    for (const [name, [raw, field]] of Object.entries(cases)) {
      it(`${name} is refused by field`, async () => expectRefusal(await postRaw(raw), 400, 'invalid_request', field));
    }

    it('a query is checked like a body', async () => {
      for (const query of [
        'limit=0',
        'limit=101',
        'limit=1e999',
        'limit=1&limit=2',
        "cursor=' OR 1=1",
        'cursor=%00',
        `cursor=usr_${'0'.repeat(25)}`,
        'status=x',
        'other=1',
      ]) {
        expectRefusal(await core.get(`/organizations?${query}`), 400, 'invalid_request', query.split('=')[0]);
      }
    });

    it('a path that names nothing is a 404, and a wrong method a 405', async () => {
      for (const id of ['%00', '%zz', '%ff', 'x'.repeat(5000)])
        expectRefusal(await core.get(`/organizations/${id}`), 404, 'not_found');
      expectRefusal(await core.get('/nothing'), 404, 'not_found');
      expectRefusal(await core.put('/organizations'), 405, 'method_not_allowed');
    });

    it('a large body gets 413, and another type 415', async () => {
      expectRefusal(await postRaw(JSON.stringify({ name: 'x'.repeat(300_000) })), 413, 'payload_too_large');
      expectRefusal(
        await postRaw('name=x', { 'content-type': 'application/x-www-form-urlencoded' }),
        415,
        'invalid_content_type',
      );
    });

    it('a byte-order mark, a charset and text in any script are not bad input', async () => {
      const name = `株式会社 🦊 "'; DROP TABLE -- ? :name $1`;
      const response = await postRaw(`\ufeff${JSON.stringify({ name })}\r\n`, {
        'content-type': 'application/json; charset=UTF-8',
      });
      expect((await core.ok.get(`/organizations/${response.data.id}`)).name).to.equal(name);
    });
  });

  it('pages by id, repeating and skipping nothing, even when the cursor’s row is deleted', async () => {
    const fresh = await tenant.sibling();
    await times(6, () => fresh.org());
    const all = (await fresh.core.ok.get('/organizations')).map(({ id }) => id);
    expect(all).to.have.length(7).and.deep.equal(all.toSorted());
    const first = (await fresh.core.get('/organizations?limit=3')).body;
    expect(first).to.include({ has_more: true, next_cursor: all[2] });
    await fresh.core.ok.delete(`/organizations/${first.next_cursor}`);
    const last = (await fresh.core.get(`/organizations?limit=4&cursor=${first.next_cursor}`)).body;
    expect(last).to.include({ has_more: false, next_cursor: null });
    expect([...first.data, ...last.data].map(({ id }) => id)).to.deep.equal(all);
  });

  it('gives each object an ETag that rises with every change, and holds updates to If-Match', async () => {
    const org = await tenant.org();
    // As if a replica whose clock runs ahead had made the last change.
    org.updated_at += DAY;
    await tenant.muster.platform.db('organizations').where({ id: org.id }).update({ updated_at: org.updated_at });
    const etag = (await core.get(org.path)).headers.get('etag');
    expect(etag).to.equal(`"${org.updated_at}"`);
    const updated = await core.patch(org.path, { description: 'one' }, { 'if-match': etag });
    expect(updated.headers.get('etag')).to.equal(`"${org.updated_at + 1}"`);
    const stale = await core.patch(org.path, { description: 'two' }, { 'if-match': etag });
    expectRefusal(stale, 412, 'precondition_failed');
    expect(stale.body.currentETag).to.equal(updated.headers.get('etag'));
    expect((await core.ok.get(org.path)).description).to.equal('one');
    await core.ok.patch(org.path, {}, { 'if-match': `"1", W/${stale.body.currentETag}` });
    await core.ok.delete(org.path, undefined, { 'if-match': '*' });
  });

  describe('Idempotency-Key', () => {
    let headers;
    beforeEach(() => {
      headers = { 'idempotency-key': unique('key') };
    });

    it('replays the first answer, secret and all, for a day, and keeps it sealed', async () => {
      const first = await core.post('/clients', { name: 'Once', type: 'm2m' }, headers);
      const replay = await core.post('/clients', { type: 'm2m', name: 'Once' }, headers);
      expect([replay.status, replay.body, replay.headers.get('etag')]).to.deep.equal([
        201,
        first.body,
        first.headers.get('etag'),
      ]);
      expect([first, replay].map((each) => each.headers.get('idempotent-replayed'))).to.deep.equal([null, 'true']);
      expect(await core.ok.get('/clients')).to.have.length(1);
      const stored = await tenant.muster.platform.db('idempotency_keys').pluck('response');
      expect(Buffer.concat(stored).includes(first.data.secret)).to.equal(false);
      moveClock(DAY);
      expect((await core.ok.post('/clients', { name: 'Once', type: 'm2m' }, headers)).id).not.to.equal(first.data.id);
    });

    it('refuses another body or path, and is not used up by a failure', async () => {
      expect((await core.post('/agents', {}, headers)).status).to.equal(400);
      await core.ok.post('/agents', { name: 'A' }, headers);
      expectRefusal(await core.post('/agents', { name: 'B' }, headers), 422, 'idempotency_mismatch');
      expectRefusal(await core.post('/organizations', { name: 'A' }, headers), 422, 'idempotency_mismatch');
    });

    it('does not let a narrowed key replay what it could do before, or a deep body past the limits', async () => {
      const shrinking = await tenant.withKey(['*']);
      await shrinking.account.ok.post('/api-keys', { scopes: ['*'] }, headers);
      await tenant.account.ok.patch(`/api-keys/${shrinking.credentials.key_id}`, { scopes: ['api-keys:write'] });
      expectRefusal(await shrinking.account.post('/api-keys', { scopes: ['*'] }, headers), 403, 'insufficient_scope');
      expectRefusal(await postRaw(`${'['.repeat(20_000)}${']'.repeat(20_000)}`, headers), 400, 'invalid_request');
    });

    it('belongs to one caller, who must still have the right', async () => {
      const other = await tenant.withKey(['issuers.agents:write']);
      const first = await core.ok.post('/agents', { name: 'A' }, headers);
      expect((await other.core.ok.post('/agents', { name: 'A' }, headers)).id).not.to.equal(first.id);
      await tenant.account.ok.patch(`/api-keys/${other.credentials.key_id}`, { scopes: ['events:read'] });
      expectRefusal(await other.core.post('/agents', { name: 'A' }, headers), 403, 'insufficient_scope');
    });
  });

  describe('under races, on PostgreSQL', () => {
    const newRacingTenant = onPostgres();

    it('answers 409 while the first request with a key is still running, and makes one object', async () => {
      const racing = await newRacingTenant();
      const org = await racing.org();
      const send = () => racing.core.post(`${org.path}/groups`, { name: 'G', scopes: [] }, { 'idempotency-key': 'k' });
      const { db } = racing.muster.platform;
      const holding = await db.transaction();
      await holding('organizations').where({ id: org.id }).forUpdate();
      const first = send();
      await eventually(() =>
        db('pg_stat_activity').whereRaw(`wait_event_type = 'Lock' AND datname = current_database()`).first(),
      );
      expectRefusal(await send(), 409, 'conflict');
      await holding.rollback();
      expect((await first).data).to.deep.equal((await send()).data);
      expect(await everyPage(racing.core, `${org.path}/groups`)).to.have.length(1);
    });

    it('lets one of many updates with the same If-Match through', async () => {
      const racing = await newRacingTenant();
      const user = await racing.user();
      const responses = await times(10, (n) =>
        racing.core.patch(`/users/${user.id}`, { metadata: { n } }, { 'if-match': `"${user.updated_at}"` }),
      );
      expect(responses.map(({ status }) => status).sort()).to.deep.equal([200, ...Array(9).fill(412)]);
    });
  });

  it('describes every route in /openapi.json and /docs, which loads nothing from elsewhere', async () => {
    const { url } = tenant.muster;
    const document = await (await fetch(`${url}/openapi.json`)).json();
    const html = await (await fetch(`${url}/docs`)).text();
    expect(document.openapi).to.equal('3.1.0');
    expect(new Set(routes.map(({ name }) => name)).size).to.equal(routes.length);
    for (const { path, method, name } of routes) {
      expect(document.paths[path][method.toLowerCase()].operationId).to.equal(name);
      expect(html).to.include(`id="${name}"`);
    }
    for (const [, link] of html.matchAll(/(?:href|src)="([^#"][^"]*)"/g)) expect(link).to.include(url);
  });
});
