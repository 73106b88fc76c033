import { expect } from 'chai';
import * as oidc from 'openid-client';
import { TOTP } from 'otpauth';
import { cachedIssuer, inIssuer } from '../../src/model/issuers/model.ts';
import { transact } from '../../src/platform/work.ts';
import { welcomeLink } from '../../src/web/console/operators.ts';
import { newPage, press, pressEnter } from '../support/chromium.ts';
import { nextCode } from '../support/factors.ts';
import { newTenant } from '../support/muster.ts';
import { needs } from '../support/needs.ts';
import { startCallback } from '../support/receiver.ts';
import { PASSWORD, unique } from '../support/tenant.ts';

const LATENCY = 250;

describe('A double click, in Chromium with latency, gives the result of one', () => {
  needs('Chromium');
  let tenant;
  let callback;
  let app;
  let user;
  let page;
  let devtools;
  let request;
  beforeEach(async () => {
    tenant = await newTenant();
    callback = await startCallback();
    [app, user] = [await tenant.app({ redirect_uris: [callback.url] }), await tenant.user()];
    page = await newPage();
    devtools = await page.context().newCDPSession(page);
    await devtools.send('Network.enable');
  });
  afterEach(() => page.context().close());

  const delayBy = (latency) =>
    devtools.send('Network.emulateNetworkConditions', {
      offline: false,
      latency,
      downloadThroughput: -1,
      uploadThroughput: -1,
    });

  /** By the page's own timer, since Playwright would wait for the first click's navigation. */
  async function doubleClick(name, gap = 120, expected = 2) {
    let posts = 0;
    const count = (sent) => sent.method() === 'POST' && posts++;
    page.on('request', count);
    await delayBy(LATENCY);
    const loaded = page.waitForEvent('load');
    await page.getByRole('button', { name, exact: true }).evaluate((button, pause) => {
      button.click();
      setTimeout(() => button.click(), pause);
    }, gap);
    await loaded;
    await delayBy(0);
    page.off('request', count);
    expect(posts, 'forms sent').to.equal(expected);
  }

  const begin = async (params, client = app) => {
    request = await client.request(params);
    await page.goto(request.url.href);
  };
  const arrive = async () => {
    await page.getByText('Back at the app').waitFor();
    return (await request.redeem(page.url())).claims();
  };
  const type = async ({ email }) => {
    await page.fill('[name=email]', email);
    await page.fill('[name=password]', PASSWORD);
  };
  const signInAt = async (path) => {
    await page.goto(tenant.issuerUrl + path);
    await type(user);
    await Promise.all([page.waitForEvent('load'), press(page, 'Sign in')]);
  };
  const openMail = async (path) => page.goto((await tenant.muster.mailbox.next(user.email, path)).link);
  const heading = () => page.innerText('h1');
  const countOf = async (type) => (await tenant.eventTypes()).filter((each) => each === type).length;

  // The second click lands before the first answer, then after each of the redirects that follow it.
  for (const gap of [120, 400, 650]) {
    it(`at sign-up, ${gap} ms apart`, async () => {
      await begin({ prompt: 'create' });
      const email = `${unique('new')}@example.com`;
      await type({ email });
      await doubleClick('Create account', gap);
      expect((await arrive()).email).to.equal(email);
      expect(await countOf('session.created')).to.equal(1);
    });
  }

  it('at sign-in, consent and logout', async () => {
    const uris = { redirect_uris: [callback.url], post_logout_redirect_uris: [callback.url] };
    const other = await tenant.app({ ...uris, first_party: false });
    await begin({}, other);
    await type(user);
    await doubleClick('Sign in');
    await doubleClick('Allow');
    expect((await arrive()).sub).to.equal(user.id);
    await page.goto(oidc.buildEndSessionUrl(other.config, { post_logout_redirect_uri: callback.url }).href);
    await doubleClick('Sign out');
    expect(page.url()).to.equal(callback.url);
    expect([await countOf('session.created'), await countOf('session.terminated')]).to.deep.equal([1, 1]);
  });

  it('at a magic link and a password reset', async () => {
    await begin();
    await page.fill('[name=email]', user.email);
    await doubleClick('Email me a sign-in link');
    await openMail('/magic-link');
    await doubleClick('Continue');
    expect((await arrive()).sub).to.equal(user.id);
    expect(tenant.muster.mailbox.unread(user.email)).to.deep.equal([]);

    await page.goto(`${tenant.issuerUrl}/forgot-password`);
    await page.fill('[name=email]', user.email);
    await pressEnter(page);
    await openMail('/reset-password');
    await page.fill('[name=password]', `another ${PASSWORD}`);
    await doubleClick(await page.innerText('button.primary'));
    expect(await heading()).to.equal('Your account');
  });

  it('at adding a factor, using it, using a recovery code and changing the password', async () => {
    await signInAt('/enrol');
    const seed = await page.innerText('#seed');
    await page.fill('[name=code]', new TOTP({ secret: seed }).generate());
    await doubleClick('Add authenticator app');
    const [recovery] = await page.locator('.codes code').allInnerTexts();
    for (const code of [() => nextCode(seed), () => recovery]) {
      await page.context().clearCookies();
      await signInAt('/account');
      await page.fill('[name=code]', code());
      await doubleClick(await page.innerText('button.primary'));
      expect(await heading()).to.equal('Your account');
    }
    await page.fill('[name=current_password]', PASSWORD);
    await page.fill('[name=password]', `another ${PASSWORD}`);
    await doubleClick(await page.innerText('form[action$="/password"] button'));
    expect(page.url()).to.include('done=password');
  });

  it('at an invitation, a key in the portal and a set-up link', async () => {
    const org = await tenant.org({ name: 'Acme' });
    await signInAt('/account');
    await page.goto((await tenant.invite(org, user.email, { scopes: ['owner'] })).link);
    await doubleClick('Accept invitation');
    expect(await heading()).to.equal('You have joined Acme');

    await page.goto(`${tenant.issuerUrl}/portal/organizations/${org.id}/keys/new`);
    await page.fill('[name=name]', 'Reports');
    await doubleClick(await page.innerText('main button.primary'));
    const [id, secret] = await page.locator('.reveal code').allInnerTexts();
    expect((await tenant.keyInfo({ id, secret })).status).to.equal(200);
    expect(await tenant.core.ok.get(`${org.path}/api-keys`)).to.have.length(1);

    await page.goto((await tenant.core.ok.post(`${org.path}/sso/setup-links`)).url);
    await doubleClick(await page.innerText('button.primary'));
    expect(await heading()).to.equal('Single sign-on');
  });

  it('at verifying an address, creating and using a passkey, and renewing recovery codes', async () => {
    await devtools.send('WebAuthn.enable');
    const options = { protocol: 'ctap2', transport: 'internal', hasResidentKey: true, hasUserVerification: true };
    await devtools.send('WebAuthn.addVirtualAuthenticator', { options: { ...options, isUserVerified: true } });
    await signInAt('/account');
    await doubleClick('Send verification link');
    await openMail('/verify-email');
    await doubleClick('Continue');
    expect(await heading()).to.equal('Your email is verified');

    // Its script sends a passkey's form, and only once.
    await page.goto(`${tenant.issuerUrl}/enrol`);
    await doubleClick('Create a passkey', 20, 1);
    await page.context().clearCookies();
    await page.goto(`${tenant.issuerUrl}/account`);
    await doubleClick('Use a passkey', 20, 1);
    await doubleClick(await page.innerText('form[action$="/recovery-codes"] button'));
    const [shown] = await page.locator('.codes code').allInnerTexts();
    await page.context().clearCookies();
    await signInAt('/account');
    await page.fill('[name=code]', shown);
    await pressEnter(page);
    await page.getByRole('heading', { name: 'Your account' }).waitFor();
  });

  it('at the first operator’s link', async () => {
    const { platform } = tenant.muster;
    const issuer = await cachedIssuer(platform, tenant.issuerId);
    await page.goto(await transact(platform, (work) => welcomeLink(inIssuer(work, issuer))));
    await type({ email: 'ops@example.com' });
    await doubleClick('Create operator');
    expect(page.url()).to.equal(`${tenant.issuerUrl}/console`);
  });

  it('at connecting a device', async () => {
    const device = await tenant.app({ type: 'native', grant_types: ['urn:ietf:params:oauth:grant-type:device_code'] });
    const asked = await oidc.initiateDeviceAuthorization(device.config, { scope: 'openid' });
    await signInAt('/account');
    await page.goto(`${tenant.issuerUrl}/device`);
    await page.fill('[name=user_code]', asked.user_code);
    await doubleClick('Continue');
    await doubleClick('Continue');
    expect(await heading()).to.equal('Your device is connected');
    expect(
      (await oidc.pollDeviceAuthorizationGrant(device.config, { ...asked, interval: 0.01 })).claims().sub,
    ).to.equal(user.id);
  });
});
