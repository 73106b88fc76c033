import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { App, CALLBACK, ids } from '../../support/app.ts';
import { newTenant } from '../../support/muster.ts';
import { unique } from '../../support/tenant.ts';
import { rejection, times } from '../../support/wait.ts';

describe('An organization’s services', () => {
  let tenant;
  let owner;
  let org;
  before(async () => {
    tenant = await newTenant();
  });
  beforeEach(async () => {
    owner = await tenant.person();
    const { organization } = await owner.api.ok.post('/organizations', { name: unique('Own') });
    org = { ...organization, path: `/organizations/${organization.id}` };
  });

  const service = async (fields) =>
    App.connect(tenant.issuerUrl, await owner.api.ok.post(`${org.path}/services`, { name: 'Tool', ...fields }));

  it('are as many as the tier allows', async () => {
    const responses = await times(5, () => owner.api.post(`${org.path}/services`, { name: 'Tool' }));
    expect(responses.map(({ status }) => status).sort()).to.deep.equal([201, 201, 201, 409, 409]);
    await owner.api.ok.delete(`${org.path}/services/${(await owner.api.ok.get(`${org.path}/services`))[0].id}`);
    await service();
    expect((await owner.api.ok.get(org.path)).service_count).to.equal(3);
  });

  it('ask for consent, and get tokens pinned to their organization, for its members only', async () => {
    const other = await tenant.orgOf(owner);
    const app = await service({ redirect_uris: [CALLBACK] });
    const { page, redeem } = await app.authorize(owner);
    const tokens = await redeem(await page.submit({}, 'Allow'));
    expect([tokens.claims().org_id, ids(tokens.claims())]).to.deep.equal([org.id, [org.id]]);
    expect((await rejection(app.refresh(tokens, { org: other.id }))).error).to.equal('invalid_target');
    expect((await rejection(app.signIn(owner, { org: other.id }))).error).to.equal('access_denied');
    expect((await rejection(app.signIn(await tenant.user()))).error).to.equal('access_denied');
    expectRefusal(await tenant.apiFor(tokens).get(org.path), 403, 'insufficient_scope');

    await tenant.core.ok.patch(org.path, { status: 'suspended' });
    expect((await rejection(app.signIn(owner))).error).to.equal('access_denied');
    expect(ids((await app.refresh(tokens)).claims())).to.deep.equal([]);
  });

  it('get tokens of their own only while the organization is active', async () => {
    const app = await service({ type: 'm2m' });
    const tokens = await app.clientCredentials();
    const claims = await app.access(tokens);
    expect([claims.org_id, ids(claims)]).to.deep.equal([org.id, [org.id]]);
    await tenant.core.ok.patch(org.path, { status: 'suspended' });
    expect((await rejection(app.clientCredentials())).error).to.equal('unauthorized_client');
    expect(await app.introspect(tokens.access_token)).to.deep.equal({ active: false });
    expectRefusal(await owner.api.post(`${org.path}/services`, { name: 'Another' }), 409, 'conflict');
    await owner.api.ok.delete(org.path);
    expect((await rejection(app.clientCredentials())).status).to.equal(401);
  });

  it('are never first-party, and get scopes and resources from the operator alone', async () => {
    for (const fields of [
      { first_party: true },
      { scopes: ['muster:admin'] },
      { resources: [] },
      { organizations: {} },
      { introspects: [] },
    ]) {
      expectRefusal(
        await owner.api.post(`${org.path}/services`, { name: 'Tool', ...fields }),
        400,
        'invalid_request',
        Object.keys(fields)[0],
      );
    }
    const app = await service({ type: 'm2m' });
    expectRefusal(
      await tenant.core.patch(`/clients/${app.id}`, { first_party: true }),
      400,
      'invalid_request',
      'first_party',
    );
    await tenant.core.ok.patch(`/clients/${app.id}`, { scopes: ['sync'] });
    await owner.api.ok.patch(`${org.path}/services/${app.id}`, { name: 'Renamed' });
    const rotated = await App.connect(
      tenant.issuerUrl,
      await owner.api.ok.post(`${org.path}/services/${app.id}/rotate-secret`),
    );
    expect((await rotated.clientCredentials()).scope).to.equal('sync');
  });
});
