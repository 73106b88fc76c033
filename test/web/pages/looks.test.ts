import { expect } from 'chai';
import { inspect, newPage, press } from '../../support/chromium.ts';
import { newTenant } from '../../support/muster.ts';
import { needs } from '../../support/needs.ts';
import { startCallback } from '../../support/receiver.ts';
import { PASSWORD } from '../../support/tenant.ts';

describe('The hosted pages, in Chromium', () => {
  needs('Chromium');
  let tenant;
  let page;
  beforeEach(async () => {
    tenant = await newTenant();
    await tenant.core.ok.patch('', { name: 'Northwind' });
    page = await newPage();
  });

  it('are accessible and fit the screen from sign-up to logout', async () => {
    const callback = await startCallback();
    const app = await tenant.app({ first_party: false, redirect_uris: [callback.url], scopes: ['reports:read'] });
    const { url, redeem } = await app.request({ scope: 'openid email profile offline_access reports:read' });
    await page.goto(url.href);
    await inspect(page, 'sign-in');
    await page.fill('[name=email]', 'ada@example.com');
    await page.fill('[name=password]', PASSWORD);
    await press(page, 'Sign in');
    await page.getByRole('alert').waitFor();
    await inspect(page, 'sign-in-refused');

    await page.getByRole('link', { name: 'Sign up' }).click();
    await page.fill('[name=name]', 'Ada Lovelace');
    await inspect(page, 'sign-up');
    await page.fill('[name=email]', 'ada@example.com');
    await page.fill('[name=password]', PASSWORD);
    await press(page, 'Create account');
    await page.getByText('It will be able to').waitFor();
    await inspect(page, 'consent');
    await press(page, 'Allow');
    await page.getByText('Back at the app').waitFor();
    expect((await redeem(page.url())).claims().name).to.equal('Ada Lovelace');

    const org = await tenant.org({ name: 'Acme' });
    await page.goto((await tenant.invite(org, 'grace@example.com')).link);
    await inspect(page, 'invitation-switch');
    const invitation = await tenant.invite(org, 'ada@example.com', {
      inviter: { name: 'Grace' },
      message: 'Glad to have you.',
    });
    await page.goto(invitation.link);
    await inspect(page, 'invitation');
    await press(page, 'Accept invitation');
    await page.getByText('You have joined').waitFor();

    await page.goto(`${tenant.issuerUrl}/logout`);
    await inspect(page, 'logout');
    await press(page, 'Sign out');
    await page.getByText('You are signed out').waitFor();
    await inspect(page, 'logged-out');
  });

  it('say what went wrong, and document the API', async () => {
    await page.goto(`${tenant.issuerUrl}/authorize?client_id=unknown`);
    expect(await page.innerText('h1')).to.equal('This request cannot continue');
    await inspect(page, 'error');
    await page.goto(`${tenant.muster.url}/docs`);
    await page.click('#createGroup summary');
    expect(await page.innerText('#createGroup'))
      .to.include('/groups')
      .and.include('scopes');
    // axe passes over what is folded away, but takes seconds to find that out.
    await page.locator('details:not([open]) > table').evaluateAll((tables) => tables.map((table) => table.remove()));
    await inspect(page, 'reference');
  });
});
