import { expect } from 'chai';
import { DAY, MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { call, expectRefusal } from '../../support/api.ts';
import { ids } from '../../support/app.ts';
import { newTenant, startMuster } from '../../support/muster.ts';
import { unique } from '../../support/tenant.ts';
import { rejection, times } from '../../support/wait.ts';

describe('Self-service organizations', () => {
  let tenant;
  let ada;
  before(async () => {
    tenant = await newTenant();
  });
  beforeEach(async () => {
    ada = await tenant.person();
  });

  const create = (fields = {}, api = ada.api) => api.ok.post('/organizations', { name: unique('Own'), ...fields });

  it('are created, read, updated and deleted by their owner, by slug or id', async () => {
    const created = await ada.api.post('/organizations', { slug: 'acme-corp', name: 'Acme Corporation' });
    const { organization, membership } = created.body;
    expect(created.status).to.equal(200);
    expect(organization).to.include({
      slug: 'acme-corp',
      owner_user_id: ada.id,
      status: 'active',
      max_services: 3,
      max_users: 100,
      custom_domain: null,
    });
    expect(new Date(organization.created_at).toISOString()).to.equal(organization.created_at);
    expect(membership.role).to.equal('owner');

    const details = await ada.api.ok.get('/organizations/acme-corp');
    expect(details).to.deep.include({ organization, membership_count: 1, service_count: 0 });
    expect(details.tier).to.include({ id: organization.tier_id, name: 'Free', default_max_services: 3 });
    expect(await ada.api.ok.get('/organizations?status=active')).to.deep.equal([details]);

    await ada.api.ok.patch('/organizations/acme-corp', { name: 'Acme Corp International' });
    const changes = { slug: 'acme-intl', logo_url: 'https://acme.test/logo.png', metadata: { size: 'L' } };
    const updated = await ada.api.put(`/organizations/${organization.id}`, changes);
    expect(updated.body.organization).to.deep.include({ name: 'Acme Corp International', ...changes });
    expectRefusal(
      await ada.api.delete('/organizations/acme-intl', undefined, { 'if-match': created.headers.get('etag') }),
      412,
      'precondition_failed',
    );
    const deleted = await ada.api.delete('/organizations/acme-intl', undefined, {
      'if-match': updated.headers.get('etag'),
    });
    expect([deleted.status, deleted.body]).to.deep.equal([200, { message: 'Organization deleted successfully' }]);
    expectRefusal(await ada.api.get(`/organizations/${organization.id}`), 404, 'not_found');
  });

  it('refuse a bad name or slug, and any field that is the operator’s', async () => {
    const operators = [
      { status: 'active' },
      { max_users: 1000 },
      { tier_id: null },
      { claims: { plan: 'pro' } },
      { scopes: ['x'] },
    ];
    const slugs = ['api', 'auth', 'admin', 'platform', 'docs', 'www', 'mail', 'ab', 'a--b'].map((slug) => ({ slug }));
    for (const fields of [{ name: 'A' }, { name: 'x'.repeat(101) }, ...slugs, ...operators]) {
      expectRefusal(
        await ada.api.post('/organizations', { name: 'Fine', ...fields }),
        400,
        'invalid_request',
        Object.keys(fields)[0],
      );
    }
  });

  it('never show or change the operator’s metadata and reasons', async () => {
    const { id } = (await create()).organization;
    const path = `/organizations/${id}`;
    await tenant.core.ok.patch(path, { metadata: { risk: 'hush' }, status: 'suspended', status_reason: 'hush' });
    await ada.api.ok.patch(path, { metadata: { risk: null, theme: 'red' } });
    expect(JSON.stringify([await ada.api.ok.get(path), await ada.api.ok.get(`${path}/audit-events`)])).not.to.include(
      'hush',
    );
    expect(await tenant.core.ok.get(path)).to.deep.include({
      metadata: { risk: 'hush' },
      public_metadata: { theme: 'red' },
    });
  });

  it('are listed 20 to a page, by status, and only as far as the token reaches', async () => {
    const orgs = [];
    for (let count = 0; count < 21; count++) orgs.push(await tenant.org({ created_by_user_id: ada.id }));
    await tenant.core.ok.patch(orgs[0].path, { status: 'suspended' });
    const listed = async (query, api = ada.api) =>
      (await api.ok.get(`/organizations?${query}`)).map(({ organization }) => organization.id);
    expect(await listed('')).to.have.length(20);
    expect(await listed('page=2')).to.deep.equal([orgs[20].id]);
    expect(await listed('page=2&limit=2')).to.deep.equal([orgs[2].id, orgs[3].id]);
    expect(await listed('status=suspended')).to.deep.equal([orgs[0].id]);
    expect(await listed('', tenant.apiFor(await ada.app.signIn(ada, { org: orgs[5].id })))).to.deep.equal([orgs[5].id]);
    expectRefusal(await ada.api.get('/organizations?limit=101'), 400, 'invalid_request', 'limit');
  });

  it('are capped for each user, even when asked for at once', async () => {
    const sibling = await tenant.sibling({ settings: { max_organizations_per_user: 2 } });
    const { api } = await sibling.person();
    const responses = await times(5, (n) => api.post('/organizations', { name: `Org ${n}` }));
    expect(responses.map(({ status }) => status).sort()).to.deep.equal([200, 200, 409, 409, 409]);
  });

  describe('the tokens that come back', () => {
    it('from a create have the new organization, and end with the family that paid for them', async () => {
      moveClock(10 * MINUTE);
      const created = await create();
      const { id } = created.organization;
      const claims = await ada.app.access(created);
      const before = await ada.app.access(ada.tokens);
      expect(claims).to.include({
        active_org_id: id,
        exp: before.exp,
        scope: before.scope,
        sid: before.sid,
        client_id: ada.app.id,
      });
      expect(ids(claims)).to.deep.equal([id]);
      expect(await tenant.apiFor(created).ok.get('/users/me')).to.include({
        id: ada.id,
        email: ada.email,
        active_org_id: id,
      });
      const refreshed = await ada.app.refresh(created);
      expect(await ada.app.access(refreshed)).to.include({ active_org_id: id });
      await ada.app.revoke(ada.tokens.refresh_token);
      expect((await rejection(ada.app.refresh(refreshed))).error).to.equal('invalid_grant');
    });

    it('from activate replace the family, and live no longer than it would have', async () => {
      const [org, other] = [await tenant.orgOf(ada, {}, { scopes: ['admin'] }), await tenant.orgOf(ada)];
      let tokens = await ada.api.ok.post(`${org.path}/activate`);
      expect(tokens).to.include({ ok: true, active_org_id: org.id, role: 'admin' });
      expect(ids(await ada.app.userinfo(tokens))).to.deep.equal([org.id, other.id]);
      expectRefusal(await ada.api.get('/users/me'), 401, 'unauthorized');
      expect((await rejection(ada.app.refresh(ada.tokens))).error).to.equal('invalid_grant');

      await tenant.core.ok.delete(`${org.path}/members/${ada.id}`);
      expect((await tenant.apiFor(tokens).ok.get('/users/me')).active_org_id).to.equal(null);
      moveClock(6 * DAY);
      tokens = await ada.app.refresh(tokens);
      expect(await ada.app.access(tokens)).not.to.have.property('active_org_id');
      moveClock(DAY + MINUTE);
      expect((await rejection(ada.app.refresh(tokens))).error).to.equal('invalid_grant');
    });

    it('keep the caller’s pin', async () => {
      const org = await tenant.orgOf(ada);
      for (const pinned of [
        await ada.app.signIn(ada, { org: org.id }),
        await ada.app.refresh(ada.tokens, { org: org.id }),
      ]) {
        const created = await create({}, tenant.apiFor(pinned));
        for (const tokens of [created, await ada.app.refresh(created)])
          expect(ids(await ada.app.access(tokens))).to.deep.equal([org.id]);
      }
    });

    it('have no refresh token for a public client, and are withheld from a third party', async () => {
      const created = await create({}, tenant.apiFor(await (await tenant.app({ type: 'spa' })).signIn(ada)));
      expect([typeof created.access_token, created.refresh_token]).to.deep.equal(['string', null]);
      const outsider = await tenant.app({ first_party: false, scopes: ['organizations:manage'] });
      const { page, redeem } = await outsider.authorize(ada, { scope: 'openid organizations:manage' });
      expect(await create({}, tenant.apiFor(await redeem(await page.submit())))).to.include({
        access_token: null,
        refresh_token: null,
      });
    });

    it('are a new cookie for a cookie caller', async () => {
      const org = await tenant.orgOf(ada);
      const before = tenant.apiFor(ada.browser);
      const response = await ada.browser.request(`${tenant.issuerUrl}/api${org.path}/activate`, { method: 'POST' });
      expect(await response.json()).to.include({ ok: true, access_token: null });
      expect((await tenant.apiFor(ada.browser).ok.get('/users/me')).active_org_id).to.equal(org.id);
      expectRefusal(await before.get('/users/me'), 401, 'unauthorized');
    });
  });

  describe('at the root', () => {
    let muster;
    before(async () => {
      muster = await startMuster();
    });
    after(() => muster.stop());

    it('answer for the issuer in X-App-Id, or else the first, to tokens and keys but not cookies', async () => {
      const first = await muster.tenant();
      const [one, second] = [await first.person(), await first.sibling()];
      const two = await second.person();
      const statusOf = async (headers, path = '/api/users/me') =>
        (await call(muster.url, 'GET', path, { headers })).status;
      expect(await statusOf(one.api.headers)).to.equal(200);
      expect(await statusOf(two.api.headers)).to.equal(401);
      expect(await statusOf({ ...two.api.headers, 'x-app-id': second.issuerId })).to.equal(200);
      expect(await statusOf({ ...one.api.headers, 'x-app-id': '../v1' })).to.equal(404);
      expect(await statusOf(first.apiFor(one.browser).headers)).to.equal(401);
      expect(await statusOf({ authorization: first.authorization }, '/api/admin/organizations')).to.equal(200);

      const preflight = await fetch(`${muster.url}/api/organizations`, {
        method: 'OPTIONS',
        headers: { origin: 'https://app.test' },
      });
      expect(preflight.headers.get('access-control-allow-origin')).to.equal('*');
      expect(preflight.headers.has('access-control-allow-credentials')).to.equal(false);
    });
  });
});
