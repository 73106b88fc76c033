import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { newTenant } from '../../support/muster.ts';
import { unique } from '../../support/tenant.ts';

describe('An organization’s connection', () => {
  let tenant;
  let core;
  let org;
  let domain;
  beforeEach(async () => {
    tenant = await newTenant();
    core = tenant.core;
    org = await tenant.org({ sso: { enabled: true } });
    domain = `${unique('corp')}.example`;
  });
  afterEach(() => {
    tenant.muster.dns.beforeAnswer = undefined;
  });

  const add = (name = domain, { path } = org) => core.post(`${path}/sso/domains`, { domain: name });
  const verify = (name = domain, { path } = org) => core.ok.post(`${path}/sso/domains/${name}/verify`);

  it('is merged into, keeps its id and domains, and never shows its secret', async () => {
    await add();
    await core.ok.patch(org.path, {
      sso: { oidc: { issuer: 'https://idp.example', client_id: 'a', client_secret: 'hush-hush' } },
    });
    const { sso } = await core.ok.patch(org.path, { sso: { only: true, oidc: { client_id: 'b' } } });
    expect(sso).to.deep.include({
      id: org.sso.id,
      enabled: true,
      only: true,
      oidc: { issuer: 'https://idp.example', client_id: 'b' },
    });
    expect([sso.redirect_uri, sso.domains.length]).to.deep.equal([`${tenant.issuerUrl}/sso/${sso.id}/callback`, 1]);
    const { secret } = await core.ok.post(`${org.path}/sso/rotate-secret`);
    expect(JSON.stringify([await core.ok.get(org.path), await tenant.events()]))
      .not.to.include('hush')
      .and.not.to.include(secret);
    for (const query of ['sso_enabled=true', 'sso_only=true'])
      expect((await core.ok.get(`/organizations?${query}`)).map(({ id }) => id)).to.deep.equal([org.id]);
    expect(await core.ok.get('/organizations?sso_only=false')).to.have.length(1);
    expectRefusal(
      await core.patch(org.path, { sso: { domains: [{ domain, verified: true }] } }),
      400,
      'invalid_request',
      'sso.domains',
    );
  });

  it('need not be enabled for a domain to be added, and must be configured for its secret to be rotated', async () => {
    expect((await add(domain, await tenant.org())).status).to.equal(201);
    expectRefusal(await core.post(`${org.path}/sso/rotate-secret`), 400, 'invalid_request');
    for (const bad of ['com', 'co.uk', 'a b.example', '*.example.com'])
      expectRefusal(await add(bad), 400, 'invalid_request', 'domain');
  });

  it('has a domain verified by its own TXT record, and removed', async () => {
    const { status, data } = await add(` Bücher-${domain.toUpperCase()}. `);
    expect([status, data.verified, data.verification.name]).to.deep.equal([
      201,
      false,
      `_muster-challenge.${data.domain}`,
    ]);
    expect(data.verification.value).to.match(/^muster-verification=\w+$/);
    expectRefusal(await add(data.domain), 409, 'conflict');
    expect((await verify(data.domain)).error).to.include('no TXT record');
    tenant.muster.dns.publish({ ...data.verification, value: 'v=spf1 -all' });
    tenant.muster.dns.publish(data.verification);
    expect(await verify(`bücher-${domain}`)).to.deep.equal({ verified: true });
    expect((await core.delete(`${org.path}/sso/domains/${data.domain}`)).status).to.equal(204);
    expectRefusal(await core.post(`${org.path}/sso/domains/${data.domain}/verify`), 404, 'not_found');
    expect(await tenant.eventTypes({ event_types: 'organization.sso.*' })).to.deep.equal(
      ['added', 'verified', 'removed'].map((verb) => `organization.sso.domain_${verb}`),
    );
  });

  it('shares a domain’s claim with anyone, and its proof with nobody until it is archived', async () => {
    const rival = await tenant.org({ sso: { enabled: true } });
    const theirs = (await add(domain, rival)).data;
    expect(await tenant.verifyDomain(org, domain)).to.deep.equal({ verified: true });
    expect((await verify(domain, rival)).verified).to.equal(false);
    tenant.muster.dns.publish(theirs.verification);
    expect((await verify(domain, rival)).error).to.include('Another organization');
    await tenant.admin.ok.post(`${org.path}/archive`);
    expect(await verify(domain, rival)).to.deep.equal({ verified: true });
  });

  it('records a check only if the claim is still the one that was checked', async () => {
    tenant.muster.dns.publish((await add()).data.verification);
    tenant.muster.dns.beforeAnswer = () => core.ok.delete(`${org.path}/sso/domains/${domain}`).then(() => add());
    expect((await verify()).error).to.include('changed during the check');
  });
});
