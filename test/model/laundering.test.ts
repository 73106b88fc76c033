import { expect } from 'chai';
import { newDirectory, replace } from '../api/scim/directory.ts';
import { expectRefusal } from '../support/api.ts';
import { Browser } from '../support/browser.ts';
import { enrolApp, nextCode, openEnrolment, Passkey } from '../support/factors.ts';
import { newTenant } from '../support/muster.ts';
import { PASSWORD, unique } from '../support/tenant.ts';
import { rejection } from '../support/wait.ts';

describe('Trust cannot be laundered', () => {
  let tenant;
  let app;
  let home;
  before(async () => {
    tenant = await newTenant();
    [app, home] = [await tenant.app(), await tenant.ssoOrg()];
  });

  const open = (browser, path) => browser.open(tenant.issuerUrl + path);
  const promote = async (user) => tenant.join(await tenant.superAdminOrg(), user, { scopes: ['owner'] });
  const opens = async (passkey) => (await passkey.use((await app.begin()).page)).atApp;
  const removeFactor = async (browser) => (await open(browser, '/account')).submit({}, 'Remove');

  async function enrolPasskey(browser) {
    const passkey = new Passkey();
    await passkey.create(await open(browser, '/enrol'));
    return passkey;
  }

  async function byProvider() {
    const [user, browser] = [await tenant.user({ email: home.address() }), new Browser()];
    await app.signInBySso(user.email, {}, {}, browser);
    return { user, browser };
  }

  async function followMail(browser, email, path, ask) {
    await ask();
    return browser.open((await tenant.muster.mailbox.next(email, path)).link);
  }

  async function byMagicLink(email, browser = new Browser()) {
    const ask = async () => (await open(browser, '/sign-in')).submit({ email, intent: 'magic_link' });
    return (await followMail(browser, email, '/magic-link', ask)).submit();
  }

  it('by enrolling a factor on a provider’s word, removing it and enrolling another', async () => {
    const { user, browser } = await byProvider();
    await enrolPasskey(browser);
    await removeFactor(browser);
    const second = await enrolPasskey(browser);
    await promote(user);
    expectRefusal(await tenant.apiFor(browser).get('/admin/organizations'), 401, 'unauthorized');
    expect(await opens(second)).to.equal(false);
  });

  it('by doing so from a sign-in that the first factor began', async () => {
    const { user, browser } = await byProvider();
    const [first, another] = [await enrolPasskey(browser), new Browser()];
    await first.use(await open(another, '/sign-in'));
    await removeFactor(another);
    const second = await enrolPasskey(another);
    await promote(user);
    expect(await opens(second)).to.equal(false);
  });

  it('by keeping the sign-in of a factor that is gone', async () => {
    const { user, browser } = await byProvider();
    await enrolPasskey(browser);
    await removeFactor(browser);
    const own = new Passkey();
    await own.create(await openEnrolment(tenant, user, new Browser()));
    expect((await removeFactor(browser)).url.pathname).to.match(/\/second-factor$/);
    expect(await opens(own)).to.equal(true);
  });

  it('by moving an address to another mailbox, setting a password and a passkey there, and moving it back', async () => {
    const directory = await newDirectory(tenant);
    const [user, borrowed, browser] = [await directory.user(), directory.address(), new Browser()];
    await directory.ok.patch(`/Users/${user.id}`, replace('userName', borrowed));
    const ask = async () => (await open(browser, '/forgot-password')).submit({ email: borrowed });
    await (await followMail(browser, borrowed, '/reset-password', ask)).submit({ password: PASSWORD });
    const passkey = await enrolPasskey(browser);
    await directory.ok.patch(`/Users/${user.id}`, replace('userName', user.userName));
    await promote(user);
    expect(await opens(passkey)).to.equal(false);
    expect((await app.authorize({ email: user.userName, password: PASSWORD })).page.status).to.equal(400);
    expect((await byMagicLink(user.userName)).url.pathname).to.match(/\/account$/);
  });

  it('by setting them at a mailbox of the customer’s, and then moving the account to someone’s address', async () => {
    const directory = await newDirectory(tenant);
    const [user, wanted, browser] = [await directory.user(), directory.address(), new Browser()];
    const ask = async () => (await open(browser, '/forgot-password')).submit({ email: user.userName });
    await (await followMail(browser, user.userName, '/reset-password', ask)).submit({ password: PASSWORD });
    const passkey = await enrolPasskey(browser);
    await directory.ok.patch(`/Users/${user.id}`, replace('userName', wanted));
    await promote(user);
    expect(await opens(passkey)).to.equal(false);
    expect((await app.authorize({ email: wanted, password: PASSWORD })).page.status).to.equal(400);
  });

  it('since a new operator signs in afresh, with the password and factors that were always their own', async () => {
    const { user } = await byProvider();
    const browser = new Browser();
    const tokens = await app.signIn(user, { scope: 'openid offline_access' }, browser);
    const { seed } = await enrolApp(await open(browser, '/enrol'));
    await promote(user);
    expectRefusal(await tenant.apiFor(browser).get('/admin/organizations'), 401, 'unauthorized');
    expect((await rejection(app.refresh(tokens))).error).to.equal('invalid_grant');
    await (await app.authorize(user, {}, browser)).page.submit({ code: nextCode(seed) });
    expect((await tenant.apiFor(browser).get('/admin/organizations')).status).to.equal(200);
  });

  it('and one who joins by the super-admin organization’s own provider is signed in by it', async () => {
    const own = await newTenant();
    const operators = await own.superAdminOrg();
    const [domain, browser] = [`${unique('ops')}.example`, new Browser()];
    await own.core.ok.patch(operators.path, {
      sso: { enabled: true, jit: true, oidc: home.upstream.register(operators.sso.redirect_uri) },
      default_member_scopes: ['ORG_READ'],
    });
    await own.verifyDomain(operators, domain);
    await (await own.app()).signInBySso(`new@${domain}`, {}, {}, browser);
    expect((await own.apiFor(browser).get('/admin/organizations')).status).to.equal(200);
  });

  it('by changing the address of an account that has proved one', async () => {
    const [email, moved, browser] = [
      `${unique('first')}@example.com`,
      `${unique('second')}@example.com`,
      new Browser(),
    ];
    const signUp = () => app.signUp({ email, password: PASSWORD }, {}, browser);
    await (await followMail(browser, email, '/verify-email', signUp)).submit();
    const { seed } = await enrolApp(await open(browser, '/enrol'));
    const [{ id }] = await tenant.core.ok.get(`/users?email=${email}`);
    await tenant.core.ok.patch(`/users/${id}`, { email: moved });

    const asked = await byMagicLink(moved);
    expect(asked.url.pathname).to.match(/\/second-factor$/);
    expect((await asked.submit({ code: nextCode(seed) })).url.pathname).to.match(/\/account$/);
    const { page } = await app.authorize({ email: moved, password: PASSWORD });
    expect(page.url.pathname).to.match(/\/second-factor$/);
  });
});
