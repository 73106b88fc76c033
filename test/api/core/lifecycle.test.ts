import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { ids } from '../../support/app.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant } from '../../support/muster.ts';
import { startReceiver } from '../../support/receiver.ts';
import { unique } from '../../support/tenant.ts';

describe('The lifecycle of an organization', () => {
  let tenant;
  let core;
  let app;
  let user;
  let org;
  let browser;
  let tokens;
  before(async () => {
    tenant = await newTenant();
    core = tenant.core;
    app = await tenant.app();
  });
  beforeEach(async () => {
    user = await tenant.user();
    org = await tenant.orgOf(user);
    browser = new Browser();
    tokens = await app.signIn(user, {}, browser);
  });

  const setStatus = (status, audit) => core.ok.patch(org.path, { status, ...audit });
  const eventsOf = (event_types) => tenant.events({ org_id: org.id, event_types });
  const invite = () => tenant.invite(org, `${unique('guest')}@example.com`);
  const stillSignedIn = async () => {
    expect((await app.begin({ prompt: 'none' }, browser)).page.url.searchParams.has('code')).to.equal(true);
    expect(ids((await app.refresh(tokens)).claims())).to.deep.equal([]);
  };
  const curl = async (method, path, ...args) => {
    const { key_id, key_secret } = tenant.credentials;
    const url = tenant.muster.url + tenant.corePath + path;
    return (
      await promisify(execFile)('curl', [
        '-s',
        '-w',
        '%{http_code}',
        '-X',
        method,
        url,
        '-u',
        `${key_id}:${key_secret}`,
        ...args,
      ])
    ).stdout.slice(-3);
  };
  const curlPatch = (path, body) =>
    curl('PATCH', path, '-H', 'Content-Type: application/json', '-d', JSON.stringify(body, null, 2));

  describe('its id', () => {
    it('is a UUIDv7 in 25 base-36 characters', () => {
      expect(org.id).to.match(/^org_[0-9a-z]{25}$/);
      const uuid = [...org.id.slice(4)].reduce((sum, digit) => sum * 36n + BigInt(Number.parseInt(digit, 36)), 0n);
      expect([(uuid >> 76n) & 15n, (uuid >> 62n) & 3n]).to.deep.equal([7n, 2n]);
    });

    it('outlasts a new name and status, and is not given to a namesake after deletion', async () => {
      expect(await setStatus('suspended', { name: unique('Renamed') })).to.include({ id: org.id });
      await core.ok.delete(org.path);
      expect((await tenant.org({ name: org.name, slug: org.slug })).id).not.to.equal(org.id);
      expectRefusal(await core.get(org.path), 404, 'not_found');
    });
  });

  describe('suspension', () => {
    it('stores who and why, up to 200 and 1,000 characters', async () => {
      const audit = { status_reason: 'r'.repeat(1000), status_by: 'b'.repeat(200) };
      await setStatus('suspended', audit);
      expect(await core.ok.get(org.path)).to.include({ status: 'suspended', ...audit });
      for (const [field, value] of Object.entries(audit)) {
        expectRefusal(await core.patch(org.path, { [field]: `${value}x` }), 400, 'invalid_request', field);
      }
      expect(await setStatus('active')).to.include({ status_reason: null, status_by: null });
    });

    it('is the only status that an update can set, beside active', async () => {
      for (const status of ['deleting', 'deleted', 'pending'])
        expectRefusal(await core.patch(org.path, { status }), 400, 'invalid_request', 'status');
    });

    it('forces no logout, and leaves issued tokens as they are until they expire', async () => {
      await setStatus('suspended');
      expect(ids(await app.access(tokens))).to.deep.equal([org.id]);
      expect(ids(await app.userinfo(tokens))).to.deep.equal([]);
      await stillSignedIn();
    });

    it('keeps members, settings and invitations intact, and still allows reads and removals', async () => {
      const invitation = await invite();
      const read = () => Promise.all(['/members', '/invitations'].map((path) => core.ok.get(org.path + path)));
      const before = await read();
      await setStatus('suspended');
      expect(await read()).to.deep.equal(before);
      await core.ok.post(`${invitation.path}/revoke`);
      await core.ok.delete(`${org.path}/members/${user.id}`);
    });

    it('refuses the organization’s keys until it is lifted', async () => {
      const key = await core.ok.post(`${org.path}/api-keys`, { name: 'CI', scopes: ['deploy'] });
      await setStatus('suspended');
      expectRefusal(await tenant.keyInfo(key), 403, 'access_denied');
      await setStatus('active');
      expect((await tenant.keyInfo(key)).body).to.deep.include({ key_id: key.id, org_id: org.id, scopes: ['deploy'] });
    });

    it('sends an event of its own for each real transition, and none for a repeated status', async () => {
      await setStatus('active');
      const suspended = await setStatus('suspended', { status_reason: 'Unpaid', status_by: 'billing' });
      expect(await setStatus('suspended')).to.include({ status_at: suspended.status_at, status_reason: 'Unpaid' });
      const active = await setStatus('active');
      const named = { id: org.id, name: org.name, slug: org.slug };
      expect(
        (await eventsOf('organization.suspended,organization.reactivated')).map(({ type, data }) => [type, data]),
      ).to.deep.equal([
        [
          'organization.suspended',
          {
            ...named,
            status: 'suspended',
            previous_status: 'active',
            status_at: suspended.status_at,
            status_reason: 'Unpaid',
            status_by: 'billing',
          },
        ],
        [
          'organization.reactivated',
          { ...named, status: 'active', previous_status: 'suspended', status_at: active.status_at },
        ],
      ]);
      expect(await eventsOf('organization.updated')).to.have.length(4);
    });
  });

  describe('one member', () => {
    it('is suspended alone, and gets back exactly what they had', async () => {
      const colleague = await tenant.user();
      await tenant.join(org, colleague);
      const group = await core.ok.post(`${org.path}/groups`, { name: 'G', scopes: ['g'] });
      const path = `${org.path}/members/${user.id}`;
      await core.ok.patch(path, { scopes: ['admin'], groups: [group.id] });
      const before = await app.userinfo(tokens);
      expect(await curlPatch(path, { status: 'suspended' })).to.equal('200');
      expect(ids(await app.userinfo(tokens))).to.deep.equal([]);
      expect(ids((await app.signIn(colleague)).claims())).to.deep.equal([org.id]);
      await core.ok.patch(path, { status: 'active' });
      expect(await app.userinfo(tokens)).to.deep.equal(before);
    });

    it('keeps their sign-in and refresh token when removed, and starts from scratch if added again', async () => {
      await core.ok.patch(`${org.path}/members/${user.id}`, { scopes: ['admin'], user_title: 'Boss' });
      await core.ok.delete(`${org.path}/members/${user.id}`);
      await stillSignedIn();
      expect(await tenant.join(org, user)).to.deep.include({ scopes: ['member'], user_title: null });
    });
  });

  describe('deletion', () => {
    it('is held back by a stale If-Match', async () => {
      await core.ok.patch(org.path, { description: 'changed meanwhile' });
      expect(await curl('DELETE', org.path, '-H', `If-Match: "${org.updated_at}"`)).to.equal('412');
      expect((await core.ok.get(org.path)).status).to.equal('active');
    });

    it('takes members, groups and invitations for good, and leaves the users signed in', async () => {
      const invitation = await invite();
      await core.ok.post(`${org.path}/groups`, { name: 'G', scopes: [] });
      await core.ok.delete(org.path);
      for (const path of ['', '/members', '/groups', '/invitations', '/api-keys'])
        expectRefusal(await core.get(org.path + path), 404, 'not_found');
      expectRefusal(await core.patch(org.path, { status: 'active' }), 404, 'not_found');
      expect((await new Browser().open(invitation.link)).status).to.equal(404);
      expect(await core.ok.get(`/users/${user.id}/organizations`)).to.deep.equal([]);
      expect(ids(await app.access(tokens))).to.deep.equal([org.id]);
      await stillSignedIn();
    });

    it('revokes each key first, with an event each, and sends no event for each member', async () => {
      const keys = [await core.ok.post(`${org.path}/api-keys`, {}), await core.ok.post(`${org.path}/api-keys`, {})];
      const cursor = (await tenant.events()).at(-1).id;
      await core.ok.delete(org.path);
      expect((await tenant.events({ cursor })).map(({ type, data }) => [type, data.id])).to.deep.equal([
        ...keys.map(({ id }) => ['api-key.deleted', id]),
        ['organization.deleted', org.id],
      ]);
      for (const key of keys) expectRefusal(await tenant.keyInfo(key), 401, 'unauthorized');
    });

    it('stays in deleting when a revocation fails, lets nothing in, and finishes when it is tried again', async () => {
      const key = await core.ok.post(`${org.path}/api-keys`, {});
      const { db } = tenant.muster.platform;
      await db.raw('CREATE TABLE blocks_revocation (key_id identifier REFERENCES api_keys)');
      await db('blocks_revocation').insert({ key_id: key.id });
      const remove = () => curl('DELETE', org.path, '-H', `If-Match: "${org.updated_at}"`);
      expect(await remove()).to.equal('500');
      await db.raw('DROP TABLE blocks_revocation');

      expect(await core.ok.get(org.path)).to.include({ status: 'deleting', member_count: 1 });
      expectRefusal(await core.post(`${org.path}/members`, { member_id: (await tenant.user()).id }), 409, 'conflict');
      expectRefusal(await core.post(`${org.path}/api-keys`, {}), 409, 'conflict');
      expectRefusal(await core.patch(org.path, { status: 'active' }), 409, 'conflict');
      expectRefusal(await tenant.keyInfo(key), 403, 'access_denied');
      expect(ids(await app.userinfo(tokens))).to.deep.equal([]);

      expect(await remove()).to.equal('204');
      expect((await eventsOf('api-key.deleted,organization.deleted')).map(({ type }) => type)).to.deep.equal([
        'api-key.deleted',
        'organization.deleted',
      ]);
    });
  });

  describe('from end to end, with curl and a webhook', () => {
    let receiver;
    let webhook;
    beforeEach(async () => {
      receiver = await startReceiver();
      webhook = await tenant.account.ok.post('/webhooks', { url: receiver.url });
    });
    afterEach(() => tenant.account.ok.delete(`/webhooks/${webhook.id}`));

    it('an unpaid invoice suspends a customer, and payment brings everything back', async () => {
      const invitation = await invite();
      const audit = { status_reason: 'Invoice 88 is a month late', status_by: 'billing-service' };
      expect(await curlPatch(org.path, { status: 'suspended', ...audit })).to.equal('200');
      expect((await receiver.event('organization.suspended')).data).to.include({ id: org.id, ...audit });
      tokens = await app.refresh(tokens);
      expect(ids(tokens.claims())).to.deep.equal([]);
      expect((await new Browser().open(invitation.link)).heading).to.equal('This invitation is on hold');

      expect(await curlPatch(org.path, { status: 'active' })).to.equal('200');
      await receiver.event('organization.reactivated');
      const question = await (await new Browser().open(invitation.link)).submit({ password: user.password });
      expect((await question.submit()).heading).to.equal(`You have joined ${org.name}`);
      expect(ids((await app.refresh(tokens)).claims())).to.deep.equal([org.id]);
    });

    it('a customer who leaves is suspended, exported, and then deleted', async () => {
      const key = await core.ok.post(`${org.path}/api-keys`, {});
      const { updated_at } = await setStatus('suspended');
      expect((await core.ok.get(`${org.path}/members`)).map((member) => member.user.email)).to.deep.equal([user.email]);
      expect(await curl('DELETE', org.path, '-H', `If-Match: "${updated_at}"`)).to.equal('204');
      expect((await receiver.event('api-key.deleted')).data.id).to.equal(key.id);
      expect((await receiver.event('organization.deleted')).data.id).to.equal(org.id);
      expect(await curl('GET', org.path)).to.equal('404');
    });
  });
});
