import { expect } from 'chai';
import { decodeJwt, decodeProtectedHeader } from 'jose';
import { newReceiver } from '../api/signals/receiver.ts';
import { API, outcome, verifiersFor } from '../sdk/verify/support.ts';
import { expectRefusal } from '../support/api.ts';
import { Browser } from '../support/browser.ts';
import { newTenant } from '../support/muster.ts';
import { startReceiver } from '../support/receiver.ts';
import { eventually, rejection } from '../support/wait.ts';

const OTHER = 'https://other.example.com';

describe('What apps can ask for:', () => {
  let tenant;
  let verifiers;
  let user;
  let org;
  before(async () => {
    tenant = await newTenant();
    verifiers = await verifiersFor(tenant);
  });
  beforeEach(async () => {
    user = await tenant.user({ profile: { given_name: 'Ada', family_name: 'Lovelace' } });
    org = await tenant.orgOf(user, {}, { scopes: ['admin', 'pay'] });
  });
  afterEach(() => verifiers.close());

  const statusAt = async (path, { access_token }) =>
    (await fetch(tenant.issuerUrl + path, { headers: { authorization: `Bearer ${access_token}` } })).status;
  const refusalOf = async (promise) => (await rejection(promise)).error;
  const expectBad = async (fields, field) =>
    expectRefusal(await tenant.core.post('/clients', { name: 'Bad', ...fields }), 400, 'invalid_request', field);
  const scopeOf = ({ access_token }) => decodeJwt(access_token).scope?.split(' ') ?? [];

  describe('multi_resource', () => {
    const several = { resources: [API, OTHER], scopes: ['read', 'write', 'muster:admin'], multi_resource: true };

    it('gives tokens for each API and for Muster’s own from one sign-in, and never a new scope', async () => {
      const app = await tenant.app({ ...several, type: 'spa' });
      const first = await app.signIn(user, { resource: API, scope: 'openid email read' });
      const other = await app.refresh(first, { resource: OTHER });
      const own = await app.refresh(other, { resource: tenant.issuerUrl });
      const again = await app.refresh(own);
      const all = [first, other, own, again];
      expect(all.map(({ access_token }) => decodeJwt(access_token).aud)).to.eql([API, OTHER, tenant.issuerUrl, API]);
      expect(all.map(scopeOf)).to.eql([['read'], ['read'], ['openid', 'email', 'read'], ['read']]);
      for (const tokens of all)
        expect(await app.userinfo(tokens))
          .to.include({ email: user.email })
          .and.not.have.property('given_name');
      expect(await Promise.all(all.map((tokens) => statusAt('/api/users/me', tokens)))).to.eql([401, 401, 200, 401]);
      expect(await refusalOf(app.refresh(again, { resource: 'https://unlisted.example.com' }))).to.equal(
        'invalid_target',
      );
      expect(await refusalOf(app.refresh(again, { resource: OTHER, scope: 'write' }))).to.equal('invalid_scope');

      await tenant.core.ok.patch(`/clients/${app.id}`, { multi_resource: false });
      expect([await statusAt('/api/users/me', own), await statusAt('/userinfo', other)]).to.eql([401, 403]);
    });

    it('opens userinfo only with openid, and the Admin API only for an authorization with no resource', async () => {
      const app = await tenant.app(several);
      await tenant.join(await tenant.superAdminOrg(), user, { scopes: ['owner'] });
      const forIssuer = async (params) =>
        app.refresh(await app.signIn(user, { scope: 'openid muster:admin', ...params }), {
          resource: tenant.issuerUrl,
        });
      expect(await statusAt('/api/admin/tiers', await forIssuer())).to.equal(200);
      const narrow = await forIssuer({ resource: API });
      expect(await statusAt('/api/admin/tiers', narrow)).to.equal(403);
      const activated = await tenant.apiFor(narrow).ok.post(`${org.path}/activate`);
      expect(await statusAt('/api/admin/tiers', await app.refresh(activated, { resource: tenant.issuerUrl }))).to.equal(
        403,
      );

      const { page, checks } = await app.authorize(user, { resource: API, scope: 'read', nonce: '' });
      const body = new URLSearchParams({
        grant_type: 'authorization_code',
        code: page.url.searchParams.get('code'),
        code_verifier: checks.pkceCodeVerifier,
        redirect_uri: app.client.redirect_uris[0],
        client_id: app.id,
        client_secret: app.client.secret,
      });
      expect(
        await statusAt('/userinfo', await (await fetch(`${tenant.issuerUrl}/token`, { method: 'POST', body })).json()),
      ).to.equal(403);
    });

    it('widens nothing for a third party, or for a client without it', async () => {
      for (const fields of [{ first_party: false }, { multi_resource: false }]) {
        const app = await tenant.app({ ...several, ...fields });
        const { page, redeem } = await app.authorize(user, { resource: API, scope: 'openid read' });
        const tokens = await redeem(page.atApp ? page : await page.submit());
        for (const resource of [OTHER, tenant.issuerUrl])
          expect(await refusalOf(app.refresh(tokens, { resource }))).to.equal('invalid_target');
        expect([await statusAt('/userinfo', tokens), await statusAt('/api/users/me', tokens)]).to.eql([403, 401]);
      }
    });

    it('is the only way to name the issuer, even for a client that listed it under an earlier release', async () => {
      for (const uri of [tenant.issuerUrl, `${tenant.issuerUrl}/`])
        await expectBad({ resources: [uri] }, 'resources.0');
      const app = await tenant.app();
      const { db, cache } = tenant.muster.platform;
      await db('clients')
        .where({ id: app.id })
        .update({ settings: db.raw(`settings || ?`, [{ resources: [tenant.issuerUrl] }]) });
      await cache.forgetAll();
      const tokens = await app.signIn(user, { resource: tenant.issuerUrl });
      await tenant.core.ok.patch(`/clients/${app.id}`, { multi_resource: true, resources: [tenant.issuerUrl] });
      expect(await statusAt('/api/users/me', tokens)).to.equal(401);
    });
  });

  it('activate leaves a family alive unless it gives a new refresh token', async () => {
    const app = await tenant.app({ type: 'spa' });
    const tokens = await app.signIn(user);
    const activated = await tenant.apiFor(tokens).ok.post(`${org.path}/activate`);
    expect([activated.refresh_token, await statusAt('/userinfo', tokens)]).to.eql([null, 200]);
    const refreshed = await app.refresh(tokens);
    expect(await app.access(refreshed)).to.include({ active_org_id: org.id });
    await app.revoke(refreshed.refresh_token);
    expect(await statusAt('/userinfo', activated)).to.equal(401);
  });

  it('typ JWT, with a resource only; and no ID token, logout token or signal passes for an access token', async () => {
    const logouts = await startReceiver();
    const stream = await (await newReceiver(tenant)).open();
    for (const [index, access_token_typ] of ['JWT', 'at+jwt'].entries()) {
      const app = await tenant.app({ resources: [API], access_token_typ, backchannel_logout_uri: logouts.url });
      const browser = new Browser();
      const [plain, tokens] = [await app.signIn(user, {}, browser), await app.signIn(user, { resource: API }, browser)];
      expect([plain, tokens].map(({ access_token }) => decodeProtectedHeader(access_token).typ)).to.eql([
        'at+jwt',
        access_token_typ,
      ]);
      const verifier = verifiers.start({ audience: [API, app.id, stream.configuration.aud].flat() });
      expect(await outcome(verifier, tokens.access_token)).to.eql([org.id]);
      const refuses = async (access_token) => {
        expect(await outcome(verifier, access_token)).to.equal('401 invalid_token');
        for (const path of ['/userinfo', '/api/users/me']) expect(await statusAt(path, { access_token })).to.equal(401);
        expect(await app.introspect(access_token)).to.eql({ active: false });
      };
      await refuses(tokens.id_token);
      expect((await browser.open(`${tenant.issuerUrl}/logout?id_token_hint=${tokens.access_token}`)).status).to.equal(
        400,
      );
      await app.logout(browser);
      await refuses(new URLSearchParams((await logouts.nth(index + 1)).body).get('logout_token'));
      await refuses(Object.values((await stream.poll({ returnImmediately: true })).sets).at(-1));
    }
  });

  it('nothing new, for a client that an earlier release stored', async () => {
    const app = await tenant.app({ resources: [API] });
    const before = await tenant.core.ok.get(`/clients/${app.id}`);
    const newer = [
      'initiate_login_uri',
      'allowed_origins',
      'access_token_typ',
      'access_token_claims',
      'multi_resource',
    ];
    const { db, cache } = tenant.muster.platform;
    const settings = db.raw(`(settings - CAST(? AS text[])) #- '{organizations,flat_claim}'`, [newer]);
    await db('clients').where({ id: app.id }).update({ settings });
    await cache.forgetAll();
    expect(await tenant.core.ok.get('/clients')).to.deep.include(before);
    expect(await app.access(await app.signIn(user, { resource: API }))).to.include({ sub: user.id });
    expect(await tenant.core.ok.patch(`/clients/${app.id}`, { name: 'New' })).to.include({ multi_resource: false });
  });

  it('an address and a name in the access token, each with its scope', async () => {
    const app = await tenant.app({ resources: [API], access_token_claims: ['email', 'name'] });
    const claimsWith = async (scope) => app.access(await app.signIn(user, { resource: API, scope }));
    expect(await claimsWith('openid email'))
      .to.include({ email: user.email, email_verified: false })
      .and.not.have.property('name');
    expect(await claimsWith('openid profile'))
      .to.include({ name: 'Ada Lovelace' })
      .and.not.have.property('email');
  });

  it('a flat claim, which counts toward the budget and which the verifier rebuilds', async () => {
    for (const flat_claim of ['sub', 'organizations', 'email', 'name', 'constructor', '_claim_names'])
      await expectBad({ organizations: { flat_claim } }, 'organizations.flat_claim');
    const app = await tenant.app({ resources: [API], organizations: { flat_claim: 'groups' } });
    const second = await tenant.orgOf(user);
    const first = [org.id, `${org.id}:admin`, `${org.id}:pay`];
    for (const claims of await app.everywhere(await app.signIn(user)))
      expect(claims.groups).to.eql([...first, second.id, `${second.id}:member`]);

    // They fit once, and not twice.
    const scopes = Array.from({ length: 40 }, (_, index) => `${index}`.padEnd(50, 'x'));
    const small = await app.signIn(user, { resource: API });
    const large = await tenant.orgOf(user, {}, { scopes });
    const overflowed = await app.refresh(small);
    for (const claims of [await app.access(overflowed), overflowed.claims()])
      expect(claims).to.include({ organizations_overflow: true }).and.not.have.property('groups');

    const verifier = verifiers.start({ live: true });
    await verifier.ready();
    expect((await verifier.verify(overflowed.access_token)).claims.groups).to.include(large.id);
    for (const { path } of [second, large]) await tenant.core.ok.patch(path, { status: 'suspended' });
    await verifiers.caughtUp(verifier, await tenant.org());
    for (const { access_token } of [small, overflowed])
      expect((await verifier.verify(access_token)).claims.groups).to.eql(first);
  });

  it('a user’s claims, for first parties only, bounded, and live', async () => {
    const path = `/users/${user.id}`;
    const [app, outsider] = [await tenant.app({ resources: [API] }), await tenant.app({ first_party: false })];
    expect(await app.access(await app.signIn(user))).not.to.have.property('user_claims');
    for (const claims of [
      { long: 'x'.repeat(1024) },
      Object.fromEntries(Array.from({ length: 21 }, (_, key) => [key, 1])),
    ])
      expectRefusal(await tenant.core.patch(path, { claims }), 400, 'invalid_request', 'claims');
    await tenant.core.ok.patch(path, { claims: { staff: true } });
    for (const claims of await app.everywhere(await app.signIn(user)))
      expect(claims.user_claims).to.eql({ staff: true });
    const { page, redeem } = await outsider.authorize(user);
    for (const claims of await outsider.everywhere(await redeem(await page.submit())))
      expect(claims).not.to.have.property('user_claims');

    const verifier = verifiers.start({ live: { fallback: 'refuse' } });
    const tokens = await app.signIn(user, { resource: API });
    expect((await verifier.verify(tokens.access_token)).claims.user_claims).to.eql({ staff: true });
    await tenant.core.ok.patch(path, { claims: null });
    await eventually(async () => (await outcome(verifier, tokens.access_token)) === '401 invalid_token');
    expect((await verifier.verify((await app.refresh(tokens)).access_token)).claims).not.to.have.property(
      'user_claims',
    );
  });

  it('any scheme that a browser hands on, names under .localhost, and other origins', async () => {
    for (const uri of [
      'javascript:alert(1)',
      'data:text/html,x',
      'file:///x',
      'blob:x',
      'view-source:https://a.test',
      'ws://a.test',
    ])
      await expectBad({ type: 'native', redirect_uris: [uri] }, 'redirect_uris.0');
    for (const origin of ['null', '*', 'https://a.test/', 'https://A.test', 'https://a.test:443', 'http://a.test'])
      await expectBad({ allowed_origins: [origin] }, 'allowed_origins.0');
    const redirect_uris = ['myapp://callback', 'exp://192.0.2.1:8081/--/done', 'http://app.localhost/done'];
    const app = await tenant.app({ type: 'native', redirect_uris, allowed_origins: ['capacitor://localhost'] });
    await tenant.app({ redirect_uris: ['http://app.localhost:3000/done'] });
    const isAllowed = async (redirect_uri) => (await app.begin({ redirect_uri })).page.heading === 'Sign in';
    for (const uri of [...redirect_uris, 'http://app.localhost:5000/done'])
      expect(await isAllowed(uri), uri).to.equal(true);
    for (const uri of [
      'http://other.localhost/done',
      'http://app.localhost:1@a.test/done',
      'http://app.localhost/other',
    ])
      expect(await isAllowed(uri), uri).to.equal(false);

    const { page, checks } = await app.authorize(user);
    const fields = { grant_type: 'authorization_code', client_id: app.id, redirect_uri: redirect_uris[0] };
    const body = new URLSearchParams({
      ...fields,
      code: page.url.searchParams.get('code'),
      code_verifier: checks.pkceCodeVerifier,
    });
    const from = (origin) => fetch(`${tenant.issuerUrl}/token`, { method: 'POST', body, headers: { origin } });
    expect((await from('ionic://localhost')).status).to.equal(400);
    const { status, headers } = await from('capacitor://localhost');
    expect([status, headers.get('access-control-allow-origin')]).to.eql([200, 'capacitor://localhost']);
  });

  it('a verifier that takes Hono’s request, and headers in any case', async () => {
    const { access_token } = await (await tenant.app({ resources: [API] })).signIn(user, { resource: API });
    const headers = { Authorization: `Bearer ${access_token}` };
    for (const request of [{ raw: new Request(API, { headers }) }, { headers }])
      expect(await outcome(verifiers.start(), request)).to.eql([org.id]);
  });
});
