import { expect } from 'chai';
import { ids } from '../../support/app.ts';
import { inspect, newPage, press, pressEnter } from '../../support/chromium.ts';
import { nextCode } from '../../support/factors.ts';
import { newTenant } from '../../support/muster.ts';
import { needs } from '../../support/needs.ts';
import { startCallback } from '../../support/receiver.ts';
import { PASSWORD } from '../../support/tenant.ts';

describe('Each way of signing in, in Chromium', () => {
  needs('Chromium');
  let tenant;
  let app;
  let user;
  let page;
  let request;
  before(async () => {
    tenant = await newTenant();
    await tenant.core.ok.patch('', { name: 'Northwind' });
    app = await tenant.app({
      redirect_uris: [(await startCallback()).url],
    });
  });
  beforeEach(async () => {
    user = await tenant.user();
    page = await newPage();
  });

  const reach = (name) => page.getByRole('heading', { name, exact: true }).waitFor();
  const openMail = async (path) => page.goto((await tenant.muster.mailbox.next(user.email, path)).link);
  const begin = async (params) => {
    await page.context().clearCookies();
    request = await app.request(params);
    await page.goto(request.url.href);
  };
  const finish = async () => {
    await page.getByText('Back at the app').waitFor();
    return (await request.redeem(page.url())).claims();
  };
  const typePassword = async () => {
    await page.fill('[name=email]', user.email);
    await page.fill('[name=password]', PASSWORD);
    await press(page, 'Sign in');
  };

  it('SSO: a verified domain sends its user to the provider, and back as a member', async () => {
    const org = await tenant.ssoOrg({}, { name: 'Acme' });
    const email = org.address();
    const assert = async (claims) => {
      await page.fill('[name=email]', email);
      await pressEnter(page);
      await page.fill('[name=claims]', JSON.stringify(claims));
      await press(page, 'Assert');
    };
    await begin();
    await inspect(page, 'sign-in-with-sso');
    await assert({ email: 'someone@example.com' });
    await reach('This address cannot sign in here');
    await inspect(page, 'sso-failed');
    await page.getByRole('link', { name: 'Back to sign-in' }).click();
    await assert({ email });
    expect(ids(await finish())).to.deep.equal([org.id]);
  });

  it('a magic link', async () => {
    await begin();
    await page.fill('[name=email]', user.email);
    await press(page, 'Email me a sign-in link');
    await reach('Check your email');
    await inspect(page, 'link-sent');
    await openMail('/magic-link');
    await inspect(page, 'magic-link');
    await press(page, 'Continue');
    expect((await finish()).amr).to.deep.equal(['email']);
  });

  it('a password reset', async () => {
    await begin();
    await page.getByRole('link', { name: 'Forgot your password?' }).click();
    await page.fill('[name=email]', user.email);
    await inspect(page, 'forgot');
    await press(page, 'Send link');
    await openMail('/reset-password');
    await inspect(page, 'reset');
    await page.fill('[name=password]', `new ${PASSWORD}`);
    await press(page, 'Set password');
    expect((await finish()).sub).to.equal(user.id);
  });

  it('an authenticator app, enrolled because the organization asks for one', async () => {
    const org = await tenant.orgOf(user, { name: 'Globex', security: { mfa_required: true } }, { scopes: ['owner'] });
    await tenant.orgOf(user, { name: 'Initech', default_login_methods: ['passkey'] });
    await begin({ org: org.slug });
    await typePassword();
    const seed = await page.textContent('#seed');
    await inspect(page, 'enrol');
    await page.fill('[name=code]', nextCode(seed));
    await press(page, 'Add authenticator app');
    await reach('Save your recovery codes');
    await inspect(page, 'recovery-codes');
    await page.getByRole('link', { name: 'Continue' }).click();
    expect((await finish()).org_id).to.equal(org.id);

    await begin();
    await typePassword();
    await page.fill('[name=code]', nextCode(seed));
    await inspect(page, 'second-factor');
    await press(page, 'Continue');
    expect(ids(await finish())).to.deep.equal([org.id]);

    await page.goto(`${tenant.issuerUrl}/account`);
    await inspect(page, 'account');
    await press(page, 'Send verification link');
    await page.getByRole('status').waitFor();
    await openMail('/verify-email');
    await inspect(page, 'verify-email');
  });

  it('a passkey, on a virtual authenticator', async () => {
    const devtools = await page.context().newCDPSession(page);
    await devtools.send('WebAuthn.enable');
    const options = {
      protocol: 'ctap2',
      transport: 'internal',
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    };
    await devtools.send('WebAuthn.addVirtualAuthenticator', { options });
    await page.goto(`${tenant.issuerUrl}/account`);
    await typePassword();
    await page.getByRole('link', { name: 'Add a second factor' }).click();
    await press(page, 'Create a passkey');
    await reach('Save your recovery codes');

    await begin();
    await press(page, 'Use a passkey');
    expect(await finish()).to.deep.include({ sub: user.id, amr: ['pop', 'user', 'mfa'] });
    await begin();
    await typePassword();
    await reach('Confirm that it is you');
    await inspect(page, 'second-factor-passkey');
    await press(page, 'Use a passkey');
    expect((await finish()).amr).to.deep.equal(['pwd', 'pop', 'user', 'mfa']);
  });
});
