import { expect } from 'chai';
import { MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { expectRefusal } from '../../support/api.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant } from '../../support/muster.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { times } from '../../support/wait.ts';

describe('Signing in and up with a password', () => {
  let tenant;
  let app;
  let user;
  let form;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
  });
  beforeEach(async () => {
    user = await tenant.user();
    form = (await app.begin()).page;
  });

  const attempt = (email, password = 'not the password') => form.submit({ email, password });

  it('gives one answer for a wrong password, an unknown address and an account with no password', async () => {
    const emails = [user.email, 'nobody@example.com', (await tenant.user({ password: undefined })).email];
    const pages = await Promise.all(emails.map((email) => attempt(email)));
    expect(new Set(pages.map(({ status, text }) => `${status} ${text}`)).size).to.equal(1);
    expect(pages[0].alert).to.equal('The email or password is incorrect.');
    expect([pages[0].value('email'), pages[0].value('password')]).to.deep.equal([user.email, undefined]);
  });

  it('locks an address, known or not, for 15 minutes after ten failures', async () => {
    for (const email of [user.email, `${unique('nobody')}@example.com`]) {
      const pages = await times(14, (n) => attempt(n % 2 ? email : email.toUpperCase()));
      expect(pages.map(({ status }) => status).sort()).to.deep.equal([...Array(10).fill(400), ...Array(4).fill(429)]);
      expect((await attempt(email, PASSWORD)).alert).to.include('Too many failed attempts');
    }
    await app.signIn(await tenant.user());
    moveClock(15 * MINUTE);
    expect((await attempt(user.email, PASSWORD)).atApp).to.equal(true);
  });

  it('forgets the failures once the password is right', async () => {
    for (let round = 0; round < 2; round++) {
      await times(9, () => attempt(user.email));
      await app.signIn(user);
    }
  });

  it('refuses a form without its CSRF token, with another browser’s, or from another origin', async () => {
    const fields = { email: user.email, password: PASSWORD };
    for (const page of [
      await form.submit({ ...fields, csrf: '' }),
      await form.submit({ ...fields, csrf: (await app.begin()).page.value('csrf') }),
      await form.submit(fields, undefined, { origin: 'https://evil.test' }),
      await form.submit(fields, undefined, { 'sec-fetch-site': 'same-site' }),
    ]) {
      expect([page.status, page.heading]).to.deep.equal([403, 'This form has expired']);
    }
    expect(await tenant.core.ok.get(`/users/${user.id}/sessions`)).to.deep.equal([]);
  });

  it('cannot be sent on to another address, or be broken by what is typed', async () => {
    const flow = Buffer.from('{"next":"@evil.test"}').toString('base64url');
    for (const fields of [{ flow }, { email: 'a\0@example.com' }, { email: '"><script>' }]) {
      const page = await form.submit({ email: user.email, password: PASSWORD, ...fields });
      expect(page.status).to.equal(400);
      expect(page.html).not.to.include('<script>');
    }
  });

  it('replaces a cookie that was planted before the sign-in', async () => {
    await form.browser.jar.setCookie(`muster_session=planted; Path=/${tenant.issuerId}`, tenant.issuerUrl);
    await attempt(user.email, PASSWORD);
    expect((await app.begin({}, form.browser)).page.atApp).to.equal(true);
    expect((await app.begin({}, new Browser({ cookie: 'muster_session=planted' }))).page.atApp).to.equal(false);
  });

  it('is served under a strict policy, and never cached or framed', () => {
    expect(form.headers.get('content-security-policy'))
      .to.include("default-src 'none'")
      .and.include("frame-ancestors 'none'")
      .and.not.include('unsafe');
    expect(form.headers.get('cache-control')).to.equal('no-store');
  });

  it('signs a newcomer up and straight in, with an unverified address', async () => {
    const { page, redeem } = await app.begin();
    const email = `${unique('new')}@example.com`;
    const done = await (await page.follow('Sign up')).submit({
      name: 'Zoë',
      email,
      password: 'cafe\u0301 au lait matin',
    });
    expect((await redeem(done)).claims()).to.deep.include({
      email,
      email_verified: false,
      name: 'Zoë',
      organizations: [],
    });
    await app.signIn({ email, password: 'caf\u00e9 au lait matin' });
  });

  it('refuses a sign-up with a short password or a taken address, and keeps what was typed', async () => {
    const signUp = await form.follow('Sign up');
    const short = await signUp.submit({ name: 'Zoë', email: 'zoe@example.com', password: 'short' });
    expect([short.alert, short.value('name')]).to.deep.equal(['Choose a password of at least 8 characters.', 'Zoë']);
    expect((await signUp.submit({ email: user.email.toUpperCase(), password: 'another good phrase' })).status).to.equal(
      409,
    );
    await app.signIn(user);
  });

  it('refuses a password for being short, long, common, a pattern or the address, and for nothing else', async () => {
    const create = (password) => tenant.core.post('/users', { email: `grace.hopper@${unique('x')}.example`, password });
    for (const password of [
      'seven77',
      'x y '.repeat(65),
      'iloveyou',
      'zzzzzzzzzzzz',
      'abcdefghijk',
      'xy1xy1xy1',
      'GraceHopper1906!',
      'Muster2026',
    ]) {
      expectRefusal(await create(password), 400, 'invalid_request', 'password');
    }
    for (const password of [
      'only lower case words',
      '日本語のパスワードです',
      '8401927365',
      `${'long phrase '.repeat(20)}end`,
    ])
      expect((await create(password)).status).to.equal(201);
  });

  it('closes sign-up, form and all, when it is by invitation', async () => {
    const sibling = await tenant.sibling();
    const theirs = await sibling.app();
    const signUp = await (await theirs.begin()).page.follow('Sign up');
    await sibling.core.ok.patch('', { settings: { signup: 'invite_only' } });
    expect((await theirs.begin()).page.text).not.to.include('Sign up');
    expect((await signUp.submit({ email: 'new@example.com', password: PASSWORD })).status).to.equal(403);
    expect(await sibling.core.ok.get('/users')).to.deep.equal([]);
  });

  it('takes no password when the issuer has turned passwords off', async () => {
    const sibling = await tenant.sibling();
    const [theirs, member] = [await sibling.app(), await sibling.user()];
    const { page } = await theirs.begin();
    await sibling.core.ok.patch('', { settings: { login_methods: ['passkey'] } });
    expect((await page.submit({ email: member.email, password: PASSWORD })).status).to.equal(403);
  });
});
