import { expect } from 'chai';
import { inspect, newPage, press } from '../../support/chromium.ts';
import { orgWithDomain } from '../../support/joining.ts';
import { newTenant } from '../../support/muster.ts';
import { needs } from '../../support/needs.ts';
import { startCallback } from '../../support/receiver.ts';
import { addVendor } from '../../support/vendors.ts';

describe('From the first click to an organization, in Chromium', () => {
  needs('Chromium');
  let tenant;
  let app;
  let page;
  const vendors = {};
  before(async () => {
    tenant = await newTenant();
    await tenant.core.ok.patch('', {
      name: 'Northwind',
      settings: { mailed_codes: true, address_change: true, account_deletion: true },
    });
    await tenant.ssoOrg();
    app = await tenant.app({ redirect_uris: [(await startCallback()).url], organizations: { select: 'required' } });
    for (const type of ['google', 'microsoft', 'github']) vendors[type] = await addVendor(tenant, type);
    page = await newPage();
  });

  const see = (text) => page.getByText(text).first().waitFor();
  const look = (text, name) => see(text).then(() => inspect(page, name));
  const typeCode = async (email, path) => {
    await page.getByLabel('Six-digit code').fill((await tenant.muster.mailbox.next(email, path)).code);
    await press(page, 'Continue');
  };
  /** Returns the function that waits for the app, and gives the claims there. */
  async function begin(params) {
    await page.context().clearCookies({ name: /^(?!muster_way)/ });
    const { url, redeem } = await app.request(params);
    await page.goto(url.href);
    return () => see('Back at the app').then(async () => (await redeem(page.url())).claims());
  }
  async function continueWith(vendor, email) {
    vendor.as(vendor.person(email, { name: 'Ada Lovelace' }));
    await press(page, `Continue with ${vendor.name}`);
  }

  for (const type of ['google', 'microsoft', 'github']) {
    it(`a new user signs up with ${type}, creates an organization and lands in the app with it pinned`, async () => {
      const [email, atApp] = [`ada@${type}.example`, await begin({ prompt: 'create' })];
      if (type === 'google') await inspect(page, 'sign-up-social');
      await continueWith(vendors[type], email);
      if (type === 'github') await look('To finish with GitHub', 'code').then(() => typeCode(email, '/confirm-email'));
      await page.getByLabel('Organization name').fill(`Works of ${type}`);
      if (type === 'google') await inspect(page, 'picker-first');
      await press(page, 'Create organization');
      const { org_id, organizations, name } = await atApp();
      expect([name, organizations.map(({ id, scopes }) => [id, scopes])]).to.deep.equal([
        'Ada Lovelace',
        [[org_id, ['owner']]],
      ]);
    });
  }

  it('a colleague joins by domain, and another by request', async () => {
    const org = await orgWithDomain(tenant, 'auto', { name: 'Acme' });
    let atApp = await begin();
    await look('Last used', 'sign-in-social');
    await continueWith(vendors.google, org.address());
    await press(page, 'Join: Acme');
    expect((await atApp()).org_id).to.equal(org.id);

    await tenant.core.ok.patch(org.path, { domain_join: 'request' });
    const user = await tenant.user({ email: `grace@${org.domain}`, email_verified: true });
    await tenant.orgOf(user, { name: 'Globex' }, { scopes: ['member'] });
    await tenant.invite(await tenant.org({ name: 'Initech' }), user.email, { inviter: { name: 'Alan' } });
    atApp = await begin();
    await continueWith(vendors.microsoft, user.email);
    await look('Choose an organization', 'picker');
    await press(page, 'Ask to join: Acme');
    await see('You have asked to join');
    const [{ id }] = await tenant.core.ok.get(`${org.path}/join-requests`);
    await tenant.core.ok.post(`${org.path}/join-requests/${id}/approve`);
    await page.reload();
    await press(page, 'Acme Member');
    expect((await atApp()).org_id).to.equal(org.id);

    for (const [path, name] of [
      ['', 'account-own'],
      ['/address', 'account-address'],
      ['/delete', 'account-delete'],
    ]) {
      await page.goto(`${tenant.issuerUrl}/account${path}`);
      await inspect(page, name);
    }
  });

  it('a code that is read on one device signs in on another, which has no JavaScript', async () => {
    const user = await tenant.user({ email_verified: true });
    const org = await tenant.orgOf(user);
    const phone = page;
    page = await newPage({ javaScriptEnabled: false });
    const atApp = await begin();
    await page.fill('[name=email]', user.email);
    await press(page, 'Email me a sign-in link');
    await phone.goto('about:blank');
    await phone.setContent((await tenant.muster.mailbox.next(user.email)).html);
    await page.getByLabel('Six-digit code').fill(await phone.getByText(/^\d{6}$/).innerText());
    await press(page, 'Continue');
    expect(await atApp()).to.include({ sub: user.id, org_id: org.id });
  });
});
