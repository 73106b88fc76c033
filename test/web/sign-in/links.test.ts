import { expect } from 'chai';
import { HOUR, MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { rejection, times } from '../../support/wait.ts';

const NEW_PASSWORD = 'a whole new phrase 9';

const askForMagic = (form, email) => form.submit({ email }, 'Email me a sign-in link');
const askForReset = async (form, email) => (await form.follow('Forgot your password?')).submit({ email });

describe('Mailed links', () => {
  let tenant;
  let app;
  let user;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
  });
  beforeEach(async () => {
    user = await tenant.user();
  });

  const linkTo = async (email, path) => (await tenant.muster.mailbox.next(email, path)).link;
  const issued = (email) => tenant.muster.platform.db('links').where({ email });

  for (const [name, path, ask, fields, lifetime] of [
    ['a magic link', '/magic-link', askForMagic, {}, 15 * MINUTE],
    ['a password reset', '/reset-password', askForReset, { password: NEW_PASSWORD }, HOUR],
  ]) {
    describe(name, () => {
      it('survives a scanner, finishes the app’s request, verifies the address, and works once', async () => {
        const { page, redeem, browser } = await app.begin();
        await ask(page, user.email);
        const link = await linkTo(user.email, path);
        const scanner = new Browser();
        for (const method of ['GET', 'HEAD']) expect((await scanner.request(link, { method })).status).to.equal(200);
        expect((await app.begin({}, scanner)).page.atApp).to.equal(false);
        const form = await browser.open(link);
        expect((await redeem(await form.submit(fields))).claims()).to.include({ sub: user.id, email_verified: true });
        moveClock(MINUTE);
        expect((await form.submit(fields)).heading).to.equal('This link has been used');
      });

      it('is offered in the same words to an unknown address, and at most five times', async () => {
        const { page } = await app.begin();
        const unknown = `${unique('user')}@example.com`;
        expect((await ask(page, unknown)).text.replace(unknown, user.email)).to.equal(
          (await ask(page, user.email)).text,
        );
        await times(7, async () => ask(await page.browser.open(page.url), user.email));
        expect([(await issued(unknown)).length, (await issued(user.email)).length]).to.deep.equal([0, 5]);
      });

      it('dies with time, with a change of address, and with the account’s sign-ins', async () => {
        for (const spoil of [
          () => moveClock(lifetime),
          ({ id }) => tenant.core.ok.patch(`/users/${id}`, { email: `${unique('moved')}@example.com` }),
          ({ id }) => tenant.core.ok.delete(`/users/${id}/sessions`),
        ]) {
          const [owner, { page, browser }] = [await tenant.user(), await app.begin()];
          await ask(page, owner.email);
          const form = await browser.open(await linkTo(owner.email, path));
          await spoil(owner);
          expect((await form.submit(fields)).status).to.equal(410);
        }
      });

      it('takes an account that never proved its address from whoever made it', async () => {
        const email = `${unique('victim')}@example.com`;
        const squatter = await app.signUp({ email, password: PASSWORD });
        const { page, redeem, browser } = await app.begin();
        await ask(page, email);
        await redeem(await (await browser.open(await linkTo(email, path))).submit(fields));
        expect((await rejection(app.refresh(squatter))).error).to.equal('invalid_grant');
        expect((await app.authorize({ email, password: PASSWORD })).page.alert).to.include('incorrect');
      });
    });
  }

  it('a reset ends other sign-ins and a lockout, and refuses a guessable password without spending the link', async () => {
    const earlier = await app.signIn(user);
    const { page, browser } = await app.begin();
    await times(10, () => page.submit({ email: user.email, password: 'wrong' }));
    await askForReset(page, user.email);
    const form = await browser.open(await linkTo(user.email, '/reset-password'));
    expect((await form.submit({ password: 'Password123' })).alert).to.include('too common');
    await form.submit({ password: NEW_PASSWORD });
    expect((await rejection(app.refresh(earlier))).error).to.equal('invalid_grant');
    await app.signIn({ ...user, password: NEW_PASSWORD });
  });

  it('a verification link counts only for someone who is signed in to its account', async () => {
    const email = `${unique('new')}@example.com`;
    const tokens = await app.signUp({ email, password: PASSWORD });
    const link = await linkTo(email, '/verify-email');
    const stranger = new Browser();
    await app.signIn(user, {}, stranger);
    const form = await stranger.open(link);
    const body = new URLSearchParams({ csrf: form.value('csrf'), token: new URL(link).searchParams.get('token') });
    expect([form.heading, (await stranger.open(link, { method: 'POST', body })).heading]).to.deep.equal([
      'Sign in',
      'Sign in',
    ]);
    expect((await app.userinfo(tokens)).email_verified).to.equal(false);

    await (await form.submit({ password: PASSWORD })).submit();
    expect((await app.userinfo(tokens)).email_verified).to.equal(true);
    expect((await new Browser().open(link)).heading).to.equal('Your email is verified');
  });

  it('signs up by magic link where there are no passwords', async () => {
    const sibling = await tenant.sibling({ settings: { login_methods: ['magic_link'] } });
    const { page, redeem, browser } = await (await sibling.app()).begin({ prompt: 'create' });
    const email = `${unique('new')}@example.com`;
    await page.submit({ email });
    expect(await sibling.core.ok.get('/users')).to.deep.equal([]);
    expect(
      (await redeem(await (await browser.open(await linkTo(email, '/magic-link'))).submit())).claims().email_verified,
    ).to.equal(true);
  });

  describe('on PostgreSQL', () => {
    const newRacingTenant = onPostgres();

    it('a link that is used in ten browsers at once signs one in', async () => {
      const racing = await newRacingTenant();
      const { id, email } = await racing.user();
      await askForMagic((await (await racing.app()).begin()).page, email);
      const { link } = await racing.muster.mailbox.next(email);
      await Promise.all((await times(10, () => new Browser().open(link))).map((form) => form.submit()));
      expect(await racing.core.ok.get(`/users/${id}/sessions`)).to.have.length(1);
    });
  });
});
