import { expect } from 'chai';
import { basic } from '../support/api.ts';
import { App, CALLBACK } from '../support/app.ts';
import { newTenant } from '../support/muster.ts';
import { rejection } from '../support/wait.ts';

describe('A token that has been ended', () => {
  let tenant;
  let owner;
  before(async () => {
    tenant = await newTenant();
    owner = await tenant.person();
  });

  async function service(fields) {
    const org = await tenant.orgOf(owner, {}, { scopes: ['owner'] });
    const client = await owner.api.ok.post(`${org.path}/services`, { name: 'Tool', ...fields });
    await tenant.core.ok.patch(`/clients/${client.id}`, { resources: ['https://api.example.test'] });
    return { org, app: await App.connect(tenant.issuerUrl, client) };
  }

  /** The status at each place that takes a token. Where it is good but not enough, that is 403. */
  function statuses({ access_token }) {
    const ask = (path) => fetch(tenant.issuerUrl + path, { headers: { authorization: `Bearer ${access_token}` } });
    return Promise.all(['/ssf/streams', '/api/users/me'].map(async (path) => (await ask(path)).status));
  }

  for (const [how, end] of Object.entries({
    suspended: ({ path }) => tenant.admin.ok.post(`${path}/suspend`, {}),
    archived: ({ path }) => tenant.admin.ok.post(`${path}/archive`, {}),
    deleted: ({ path }) => tenant.core.ok.delete(path),
  })) {
    it(`is good nowhere if it is a service’s own, whose organization is ${how}`, async () => {
      const { org, app } = await service({ type: 'm2m' });
      const api = await tenant.app({ type: 'm2m', introspects: ['https://api.example.test'] });
      const own = await app.clientCredentials();
      const forApi = await app.clientCredentials({ resource: 'https://api.example.test' });
      expect([await statuses(own), (await api.introspect(forApi.access_token)).active]).to.deep.equal([
        [403, 403],
        true,
      ]);
      await end(org);
      expect(await api.introspect(forApi.access_token)).to.deep.equal({ active: false });
      expect(await statuses(own)).to.deep.equal([401, 401]);
    });
  }

  it('stays so if it was revoked during a suspension, while the service’s others come back', async () => {
    const { org, app } = await service({ type: 'm2m' });
    const [revoked, kept] = [await app.clientCredentials(), await app.clientCredentials()];
    await tenant.core.ok.patch(org.path, { status: 'suspended' });
    await app.revoke(revoked.access_token);
    await tenant.core.ok.patch(org.path, { status: 'active' });
    expect((await app.introspect(revoked.access_token)).active).to.equal(false);
    expect((await app.introspect(kept.access_token)).active).to.equal(true);
  });

  it('is good nowhere if it is a user’s, through a service whose organization is deleted', async () => {
    const { org, app } = await service({ redirect_uris: [CALLBACK] });
    const { page, redeem } = await app.authorize(owner);
    const tokens = await redeem(await page.submit({}, 'Allow'));
    await tenant.core.ok.delete(org.path);
    for (const use of [app.refresh, app.userinfo])
      expect((await rejection(use.call(app, tokens))).status).to.equal(401);
    expect(await statuses(tokens)).to.deep.equal([401, 401]);
  });

  for (const kind of ['clients', 'agents']) {
    it(`is good nowhere once one of the ${kind} has revoked it, or is deleted`, async () => {
      const fields = { scopes: ['ssf.manage'] };
      const app = await (kind === 'agents' ? tenant.agent(fields) : tenant.app({ type: 'm2m', ...fields }));
      const [revoked, other] = [await app.clientCredentials(), await app.clientCredentials()];
      await app.revoke(revoked.access_token);
      expect([await statuses(revoked), await statuses(other)]).to.deep.equal([
        [401, 401],
        [200, 403],
      ]);
      await tenant.core.ok.delete(`/${kind}/${app.id}`);
      expect(await statuses(other)).to.deep.equal([401, 401]);
    });
  }

  for (const kind of ['access_token', 'refresh_token']) {
    it(`is good nowhere once the ${kind} is revoked under the wrong hint, which gets an answer of no type`, async () => {
      const { app } = owner;
      const tokens = await app.signIn(owner, {}, owner.browser);
      const token_type_hint = kind === 'access_token' ? 'refresh_token' : 'access_token';
      for (const token of [tokens[kind], 'unknown']) {
        const answer = await fetch(app.endpoints.revocation_endpoint, {
          method: 'POST',
          headers: { authorization: basic(app.id, app.client.secret) },
          body: new URLSearchParams({ token, token_type_hint }),
        });
        expect([answer.status, answer.headers.get('content-type'), await answer.text()]).to.deep.equal([200, null, '']);
      }
      expect((await rejection(app.userinfo(tokens))).status).to.equal(401);
      expect(await app.introspect(tokens[kind])).to.deep.equal({ active: false });
      expect(await statuses(tokens)).to.deep.equal([401, 401]);
    });
  }
});
