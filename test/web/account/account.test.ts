import { expect } from 'chai';
import { HOUR, MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { clientFor } from '../../api/scim/directory.ts';
import { expectRefusal } from '../../support/api.ts';
import { ids } from '../../support/app.ts';
import { Browser } from '../../support/browser.ts';
import { enrolApp, Passkey } from '../../support/factors.ts';
import { newTenant } from '../../support/muster.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { addVendor, typeCode } from '../../support/vendors.ts';

describe('One’s own account', () => {
  let tenant;
  let app;
  let google;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
    google = await addVendor(tenant, 'google');
    await tenant.core.ok.patch('', { settings: { address_change: true, account_deletion: true } });
  });

  const address = () => `${unique('ada')}@corp.example`;
  const stored = ({ id }) => tenant.core.ok.get(`/users/${id}`);
  const opener =
    (browser) =>
    (path = '') =>
      browser.open(`${tenant.issuerUrl}/account${path}`);
  async function someone(fields = {}) {
    const user = await tenant.user({ email_verified: true, ...fields });
    const browser = await tenant.signedInBrowser(user);
    return { ...user, browser, open: opener(browser) };
  }

  it('changes the name, on the page and by the API, and nothing that an operator vouches for', async () => {
    const user = await someone({
      profile: { given_name: 'Old', phone_number: '+15550100', phone_number_verified: true },
    });
    const tokens = await app.signIn(user, { scope: 'openid profile offline_access' }, user.browser);
    expect((await (await user.open()).submit({ name: ' Zoë <b> ' }, 'Save name')).value('name')).to.equal('Zoë <b>');
    expect((await app.refresh(tokens)).claims().name).to.equal('Zoë <b>');
    const api = tenant.apiFor(tokens);
    await api.ok.patch('/users/me', { name: 'Ada', phone_number: '+15550199' });
    expect((await stored(user)).profile).to.deep.equal({ name: 'Ada', phone_number: '+15550199' });
    for (const body of [
      { email: address() },
      { phone_number_verified: true },
      { claims: {} },
      { profile: { phone_number_verified: true } },
    ])
      expectRefusal(await api.patch('/users/me', body), 400, 'invalid_request');
  });

  it('links a provider at any address, once, and announces each new way in', async () => {
    const [user, other, who] = [await someone(), await someone(), google.person(address(), { hd: undefined })];
    const page = await google.press(await user.open(), who, 'Link: Google');
    expect(page.text).to.include(who.email);
    const { page: form, redeem } = await app.begin();
    expect((await redeem(await google.press(form, who))).claims().sub).to.equal(user.id);
    expect((await google.press(await other.open(), who, 'Link: Google')).status).to.equal(409);
    await page.submit({}, 'Unlink: Google');
    expect((await google.press((await app.begin()).page, who)).atApp).to.equal(false);

    await enrolApp(await user.browser.open(`${tenant.issuerUrl}/enrol`));
    await (await user.open()).submit({ current_password: PASSWORD, password: `new ${PASSWORD}` }, 'Change password');
    for (const subject of [/linked to Google/, /new second factor/, /new password/])
      await tenant.muster.mailbox.next(user.email, subject);
  });

  it('keeps the last way in', async () => {
    const strict = await newTenant();
    const vendor = await addVendor(strict, 'google');
    await strict.core.ok.patch('', { settings: { login_methods: ['password', 'passkey', 'social'] } });
    const page = await vendor.press(await new Browser().open(`${strict.issuerUrl}/sign-in`), vendor.person(address()));
    expect((await page.submit({}, 'Unlink: Google')).heading).to.equal('This is your last way of signing in');
    const withKey = await (await new Passkey().create(await page.browser.open(`${strict.issuerUrl}/enrol`))).follow(
      'Continue',
    );
    const unlinked = await withKey.submit({}, 'Unlink: Google');
    expect(unlinked.done).to.equal('That account is unlinked.');
    expect((await unlinked.submit({}, 'Remove')).status).to.equal(409);

    // Nothing new is on until the issuer says so.
    for (const path of ['address', 'delete'])
      expect((await page.browser.open(`${strict.issuerUrl}/account/${path}`)).status).to.equal(403);
  });

  it('changes the address after a recent sign-in and a code, and tells the old one', async () => {
    const [user, taken, email] = [await someone(), await tenant.user(), address()];
    const toTaken = await (await user.open('/address')).submit({ email: taken.email });
    expect((await typeCode(tenant, toTaken, taken.email)).heading).to.equal('That address has an account');
    moveClock(HOUR);
    const form = await (await user.open('/address')).submit({ email: user.email, password: PASSWORD });
    const asked = await form.submit({ email });
    expect((await stored(user)).email).to.equal(user.email);
    expect((await typeCode(tenant, asked, email)).done).to.equal('Your address is changed.');
    expect(await stored(user)).to.include({ email, email_verified: true });
    expect((await tenant.muster.mailbox.next(user.email, /new address/)).text).to.include(email);
  });

  it('tells the old address whatever other notices it has had, and lets no resend outlast the sign-in', async () => {
    const [user, email] = [await someone(), address()];
    for (let count = 0; count < 6; count++)
      await (await google.press(await user.open(), google.person(address()), 'Link: Google')).submit(
        {},
        'Unlink: Google',
      );
    await typeCode(tenant, await (await user.open('/address')).submit({ email }), email);
    await tenant.muster.mailbox.next(user.email, /new address/);

    const asked = await (await user.open('/address')).submit({ email: address() });
    moveClock(25 * MINUTE);
    const again = await asked.submit({}, 'Send a new code');
    moveClock(25 * MINUTE);
    expect((await again.submit({}, 'Send a new code')).status).to.equal(400);
  });

  it('leaves alone an address that a directory or required SSO governs, even if that begins meanwhile', async () => {
    const [org, bound] = [await tenant.ssoOrg(), await tenant.ssoOrg()];
    const provisioned = await someone({ email: org.address() });
    await clientFor(await tenant.core.ok.post(`${org.path}/scim-tokens`)).ok.post('/Users', {
      userName: provisioned.email,
    });
    expect((await provisioned.open('/address')).heading).to.equal('Your company manages this address');

    const [user, email] = [await someone(), bound.address()];
    const asked = await (await user.open('/address')).submit({ email });
    await tenant.core.ok.patch(bound.path, { sso: { only: true } });
    expect((await typeCode(tenant, asked, email)).status).to.equal(403);
    expect((await (await user.open('/address')).submit({ email: bound.address() })).alert).to.include('single sign-on');
    expect((await stored(user)).email).to.equal(user.email);
  });

  it('does none of the linking, exporting, moving or deleting for a customer’s provider', async () => {
    const [org, browser] = [await tenant.ssoOrg(), new Browser()];
    await app.signInBySso(org.address(), {}, {}, browser);
    const open = opener(browser);
    const refusals = async () => {
      const page = await open();
      const answers = [
        await page.submit({}, 'Link: Google'),
        await page.submit({}, 'Download'),
        await open('/address'),
        await open('/delete'),
      ];
      return answers.map(({ heading }) => heading);
    };
    expect(await refusals()).to.deep.equal(Array(4).fill('Sign in another way first'));
    // Nor after it has given the account a passkey, and come back with that.
    const key = new Passkey();
    await key.create(await browser.open(`${tenant.issuerUrl}/enrol`));
    await browser.jar.removeAllCookies();
    expect((await key.use((await app.begin({}, browser)).page)).atApp).to.equal(true);
    expect(await refusals()).to.deep.equal(Array(4).fill('Sign in another way first'));
  });

  it('exports what is the user’s, with no secret and none of the operator’s notes', async () => {
    const user = await someone({ metadata: { risk: 'a private note' } });
    const org = await tenant.orgOf(user);
    const { html, headers } = await (await user.open()).submit({}, 'Download');
    expect(headers.get('content-disposition')).to.include('account.json');
    const { user: own, memberships, sign_ins } = JSON.parse(html);
    expect([own.email, memberships.map(({ org_id }) => org_id), sign_ins.length]).to.deep.equal([
      user.email,
      [org.id],
      1,
    ]);
    expect(html).not.to.match(/private note|argon2|hash/);
  });

  it('has the last owner hand over before leaving or going, and then takes access away at once', async () => {
    const [user, heir] = [await someone(), await tenant.user()];
    const [org, other] = [await tenant.orgOf(user, {}, { scopes: ['owner'] }), await tenant.orgOf(user)];
    const tokens = await app.signIn(user, {}, user.browser);
    for (const path of [`/leave?org=${org.id}`, '/delete'])
      expect((await user.open(path)).heading).to.equal(`Hand ${org.name} over first`);
    await tenant.join(org, heir, { scopes: ['owner'] });
    const [leaving, going] = [await user.open(`/leave?org=${org.id}`), await user.open('/delete')];
    expect((await leaving.submit()).done).to.equal('You have left the organization.');
    expect(ids(await app.userinfo(tokens))).to.deep.equal([other.id]);
    expect((await going.submit()).heading).to.equal('Your account is deleted');
    expect((await app.introspect(tokens.access_token)).active).to.equal(false);
    expectRefusal(await tenant.core.get(`/users/${user.id}`), 404, 'not_found');
  });
});
