import { expect } from 'chai';
import { inspect, newPage, press, takeCookies } from '../../support/chromium.ts';
import { newTenant } from '../../support/muster.ts';
import { needs } from '../../support/needs.ts';
import { operatorOf } from '../../support/showcase.ts';
import { PASSWORD } from '../../support/tenant.ts';
import { sharedUpstream } from '../../support/upstream.ts';

describe('An organization’s owner, in Chromium', () => {
  needs('Chromium');

  it('invites a member, proves a domain and sets up SSO through the portal alone', async () => {
    const tenant = await newTenant();
    const page = await newPage();
    const follow = (name) => page.getByRole('link', { name, exact: true }).click();
    const fill = (label, text) => page.getByLabel(label, { exact: true }).fill(text);
    const shown = (label) => page.locator('.copyable', { hasText: label }).locator('code').innerText();
    const signUp = async (email) => {
      await fill('Email', email);
      await fill('Password', PASSWORD);
      await press(page, 'Create account');
    };
    const assert = async (email) => {
      await page.fill('[name=claims]', JSON.stringify({ email, name: 'Ada Lovelace' }));
      await press(page, 'Assert');
    };
    await page.goto(`${tenant.issuerUrl}/portal`);
    await follow('Sign up');
    await signUp('founder@example.com');
    await fill('Name', 'Acme');
    await press(page, 'Create organization');

    await follow('Invite people');
    await fill('Email addresses', 'Grace <grace@example.com>; alan@example.com');
    await press(page, 'Send invitations');
    await page.getByText('Invitations sent: 2').waitFor();

    await follow('Single sign-on');
    const oidc = (await sharedUpstream()).register(await shown('Redirect URI'));
    await fill('Issuer URL', oidc.issuer);
    await fill('Client ID', oidc.client_id);
    await fill('Client secret', oidc.client_secret);
    await press(page, 'Save provider');
    await page.getByText('The provider is saved').waitFor();
    await fill('Domain', 'acme.example');
    await press(page, 'Add domain');
    tenant.muster.dns.publish({ name: await shown('TXT record name'), value: await shown('TXT record value') });
    await press(page, 'Check record: acme.example');
    await page.getByText('acme.example is verified').waitFor();
    const rules = ['Offer single sign-on', 'Add them as members automatically', 'Require single sign-on'];
    const turnOn = async () => {
      for (const rule of rules) await page.getByLabel(rule).check();
      await press(page, 'Save');
    };
    await turnOn();
    await page.getByText('or everyone could be locked out').waitFor();
    await inspect(page, 'portal-sso-refused');
    await press(page, 'Run a test sign-in');
    await assert('ada@acme.example');
    await page.getByText('The test passed').waitFor();
    await turnOn();
    await page.getByText('Saved.', { exact: true }).waitFor();

    const members = page.url().replace(/sso$/, 'members');
    const own = await page.context().cookies();
    await page.context().clearCookies();
    await page.goto((await tenant.muster.mailbox.next('grace@example.com')).link);
    await signUp('grace@example.com');
    await press(page, 'Accept invitation');
    await page.getByText('You have joined').waitFor();
    await (await tenant.app()).signInBySso('ada@acme.example');
    await page.context().addCookies(own);
    await page.goto(members);
    expect(await page.innerText('tbody'))
      .to.include('grace@example.com')
      .and.include('ada@acme.example');
  });

  it('never has to scroll sideways for a name that is one long word', async () => {
    const [tenant, name] = [await newTenant(), 'W'.repeat(200)];
    const operator = await operatorOf(tenant);
    const org = await tenant.orgOf(operator, { name }, { scopes: ['owner'] });
    await tenant.core.ok.post(`${org.path}/groups`, { name, scopes: [] });
    const app = await tenant.app({ name });
    const page = await newPage({ viewport: { width: 375, height: 720 }, javaScriptEnabled: false });
    await takeCookies(page, operator.browser, `${tenant.issuerUrl}/`);
    const expectFit = async () => {
      expect(await page.innerText('main'), page.url()).to.include('WWW');
      expect(await page.evaluate('document.documentElement.scrollWidth'), page.url()).to.be.at.most(375);
    };
    const portal = `/portal${org.path}`;
    for (const path of [
      `${portal}/members/${operator.id}`,
      `${portal}/settings/delete`,
      '/console',
      `/console/clients/${app.id}`,
    ]) {
      await page.goto(tenant.issuerUrl + path);
      await expectFit();
    }
    await page.getByRole('button', { name: 'Try a sign-in' }).click();
    await page.getByLabel('Password').fill(PASSWORD);
    await expectFit();
  });
});
