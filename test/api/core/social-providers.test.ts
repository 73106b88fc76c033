import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { CLIENT, startProvider } from '../../support/habits.ts';
import { newTenant } from '../../support/muster.ts';
import { addVendor, CODE_PAGE } from '../../support/vendors.ts';

describe('Social providers', () => {
  let tenant;
  beforeEach(async () => {
    tenant = await newTenant();
  });
  const methods = async () => (await tenant.core.ok.get('')).settings.login_methods;

  it('turn the method on once one is enabled, and never show their secret', async () => {
    const made = await tenant.core.ok.post('/social-providers', { type: 'github', ...CLIENT, enabled: false });
    const path = `/social-providers/${made.id}`;
    expect(made).to.include({ name: 'GitHub', redirect_uri: `${tenant.issuerUrl}/social/${made.id}/callback` });
    expect(await methods()).not.to.include('social');
    await tenant.core.ok.patch(path, { enabled: true });
    expect(await methods()).to.include('social');
    const seen = [await tenant.core.ok.get('/social-providers'), await tenant.core.ok.get(path)];
    await tenant.core.ok.delete(path);
    const events = (await tenant.events()).filter(({ type }) => type.startsWith('social-provider.'));
    expect(events.map(({ type }) => type.split('.')[1])).to.have.members(['created', 'updated', 'deleted']);
    expect(JSON.stringify([made, seen, events])).not.to.include('more_than');
  });

  it('refuse what does not fit their type', async () => {
    for (const [fields, field] of [
      [{ type: 'oidc', name: 'Partner' }, 'issuer'],
      [{ type: 'oidc', issuer: 'https://id.example.com' }, 'name'],
      [{ type: 'oidc', name: 'Partner', issuer: 'https://id.example.com?tenant=1' }, 'issuer'],
      [{ type: 'google', trust_email: true }, 'trust_email'],
      [{ type: 'google', base_url: 'https://git.example.com' }, 'base_url'],
      [{ type: 'github', issuer: 'https://git.example.com' }, 'issuer'],
    ])
      expectRefusal(
        await tenant.core.post('/social-providers', { ...CLIENT, ...fields }),
        400,
        'invalid_request',
        field,
      );
  });

  it('bind their links and their secret to the issuer, and take nobody in while off', async () => {
    const [vendor, app, other] = [await addVendor(tenant, 'google'), await tenant.app(), await startProvider()];
    const who = vendor.person('ada@corp.example');
    expect((await vendor.press((await app.begin()).page, who)).atApp).to.equal(true);
    const { page: stale } = await app.begin();
    await tenant.core.ok.patch(vendor.path, { enabled: false });
    expect((await vendor.press(stale, who)).status).to.equal(403);

    const moved = { issuer: other.issuer, enabled: true };
    expectRefusal(await tenant.core.patch(vendor.path, moved), 400, 'invalid_request', 'client_secret');
    await tenant.core.ok.patch(vendor.path, { ...moved, ...CLIENT });
    other.habits.id_token = { ...who, hd: undefined };
    expect((await vendor.press((await app.begin()).page, who)).heading).to.equal(CODE_PAGE);
  });
});
