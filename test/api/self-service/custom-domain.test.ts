import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { App, ids } from '../../support/app.ts';
import { Browser } from '../../support/browser.ts';
import { localFetch } from '../../support/loopback.ts';
import { newTenant } from '../../support/muster.ts';
import { unique } from '../../support/tenant.ts';
import { rejection } from '../../support/wait.ts';

describe('A custom domain', () => {
  let tenant;
  let dns;
  let org;
  let owner;
  let domain;
  let siteUrl;
  before(async () => {
    tenant = await newTenant();
    dns = tenant.muster.dns;
  });
  beforeEach(async () => {
    org = await tenant.org({ branding: { company_name: 'Acme ID' } });
    owner = await tenant.person(org, ['owner']);
    domain = `auth.${unique('acme')}.example`;
    siteUrl = `http://${domain}:${tenant.muster.port}`;
  });
  afterEach(() => {
    dns.beforeAnswer = undefined;
  });

  const name = (typed = domain, { api } = owner, { path } = org) => api.ok.put(`${path}/domain`, { domain: typed });
  const verify = ({ api } = owner, { path } = org) => api.post(`${path}/domain/verify`);
  const serving = async () => {
    const statuses = [
      await localFetch(`${siteUrl}/jwks.json`),
      await fetch(`${tenant.muster.url}/tls-permission?domain=${domain}`),
    ];
    return statuses.map(({ status }) => status);
  };
  const open = async () => App.connect(await tenant.serveCustomDomain(org, owner, domain), owner.app.client);

  it('serves only once it is proved by its DNS record and approved', async () => {
    const { verification } = await name(domain.toUpperCase());
    expect(verification).to.include({ type: 'TXT', name: `_muster-challenge.${domain}` });
    expect((await verify()).body).to.deep.equal({
      verified: false,
      error: `There is no TXT record at ${verification.name} yet.`,
    });
    expectRefusal(await tenant.admin.post(`${org.path}/domain/approve`), 409, 'conflict');
    dns.publish(verification);
    expect((await verify()).body).to.deep.equal({ verified: true });
    expect((await owner.api.ok.get(org.path)).organization).to.include({
      custom_domain: domain,
      domain_verified: true,
    });
    expect(await serving()).to.deep.equal([404, 404]);
    expectRefusal(await tenant.admin.post(`${org.path}/domain/approve`, { domain: 'other.example' }), 409, 'conflict');
    await tenant.admin.ok.post(`${org.path}/domain/approve`);
    expect(await serving()).to.deep.equal([200, 200]);
    await name(`new.${domain}`);
    expect(await serving()).to.deep.equal([404, 404]);
    expect(await owner.api.ok.get(`${org.path}/domain`)).to.include({ verified: false, approved: false });
  });

  it('is not proved by another organization’s record, or by a check of the domain that it replaced', async () => {
    const rivalOrg = await tenant.org();
    const rival = await tenant.person(rivalOrg, ['owner']);
    const theirs = await name(domain, rival, rivalOrg);
    dns.publish((await name()).verification);
    expect((await verify(rival, rivalOrg)).body.verified).to.equal(false);

    dns.beforeAnswer = () => name(`victim.${domain}`);
    expect((await verify()).body.error).to.include('changed during the check');
    dns.beforeAnswer = undefined;

    await open();
    dns.publish(theirs.verification);
    expectRefusal(await verify(rival, rivalOrg), 409, 'conflict');
    for (const bad of ['co.uk', 'github.io', 'https://a.example', '10.0.0.1']) {
      expectRefusal(await owner.api.put(`${org.path}/domain`, { domain: bad }), 400, 'invalid_request', 'domain');
    }
  });

  it('is an issuer of its own, in the organization’s branding, where every sign-in is pinned', async () => {
    const app = await open();
    const other = await tenant.orgOf(owner);
    const { page } = await app.begin();
    expect(page.text).to.include('Acme ID');
    expect(page.html).not.to.include('localhost');
    const claims = (await app.signIn(owner)).claims();
    expect([claims.iss, claims.org_id, ids(claims)]).to.deep.equal([siteUrl, org.id, [org.id]]);
    expect((await rejection(app.signIn(owner, { org: other.id }))).error).to.equal('access_denied');
    expect((await rejection(app.signIn(await tenant.user()))).error).to.equal('access_denied');
  });

  it('keeps its cookies, codes and tokens to itself, and has no Admin API', async () => {
    const app = await open();
    const browser = new Browser();
    const tokens = await app.signIn(owner, {}, browser);
    const cookie = await browser.jar.getCookieString(siteUrl);
    expect((await owner.app.begin({}, new Browser({ cookie }))).page.heading).to.equal('Sign in');
    for (const [at, foreign] of [
      [owner.app, tokens],
      [app, owner.tokens],
    ]) {
      expect((await rejection(at.refresh(foreign))).error).to.equal('invalid_grant');
      expect((await rejection(at.userinfo(foreign))).status).to.equal(401);
    }
    const [here, there] = [await app.begin({}, browser), await owner.app.request()];
    Object.assign(there.checks, here.checks);
    here.page.url.searchParams.set('iss', tenant.issuerUrl);
    expect((await rejection(there.redeem(here.page))).error).to.equal('invalid_grant');

    const other = await tenant.orgOf(owner);
    const statusOf = async (path, headers) => (await localFetch(siteUrl + path, { headers })).status;
    for (const headers of [{ cookie }, { authorization: `Bearer ${tokens.access_token}` }]) {
      expect([await statusOf(`/api${org.path}`, headers), await statusOf(`/api${other.path}`, headers)]).to.deep.equal([
        200, 404,
      ]);
    }
    for (const path of [
      '/api/admin/organizations',
      '/console',
      '/account',
      '/v1/me',
      `/${tenant.issuerId}/jwks.json`,
    ]) {
      expect(await statusOf(path, { authorization: tenant.authorization }), path).to.equal(404);
    }
  });

  it('takes its sign-ins with it when it is withdrawn, and is released by archiving', async () => {
    const tokens = await (await open()).signIn(owner);
    await tenant.admin.ok.delete(`${org.path}/domain`);
    expect((await rejection((await open()).refresh(tokens))).error).to.equal('invalid_grant');
    await tenant.admin.ok.post(`${org.path}/archive`);
    expect(await serving()).to.deep.equal([404, 404]);
  });

  it('adds no factor to an account, and sends the user to Muster’s own host for one', async () => {
    const app = await open();
    await tenant.core.ok.patch(org.path, { security: { mfa_required: true } });
    const { page } = await app.authorize(owner);
    expect(page.heading).to.equal('Add a second factor first');
    expect(page.dom.querySelector('main a').getAttribute('href')).to.equal(`${tenant.issuerUrl}/enrol`);
  });
});
