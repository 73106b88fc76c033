import { expect } from 'chai';
import { MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { Browser } from '../../support/browser.ts';
import { enrolApp, nextCode, openEnrolment, Passkey } from '../../support/factors.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { PASSWORD } from '../../support/tenant.ts';
import { rejection, times } from '../../support/wait.ts';

describe('Second factors and the account page', () => {
  let tenant;
  let app;
  let user;
  let browser;
  let enrolment;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
  });
  beforeEach(async () => {
    user = await tenant.user();
    browser = new Browser();
    enrolment = await openEnrolment(tenant, user, browser);
  });

  const account = (within = browser) => within.open(`${tenant.issuerUrl}/account`);
  const challenge = async () => (await app.authorize(user)).page;

  it('an app is stored only once a code has been shown, and is then asked for before any sign-in exists', async () => {
    expect((await enrolment.submit({ code: '000000' })).dom.querySelector('#seed').text).to.equal(
      enrolment.dom.querySelector('#seed').text,
    );
    await app.signIn(user);
    await enrolApp(enrolment);
    const page = await challenge();
    expect(page.heading).to.equal('Confirm that it is you');
    for (const stopped of [(await app.begin({}, page.browser)).page, await account(page.browser)])
      expect(stopped.heading).to.equal('Sign in');
  });

  it('a code works once, and so does each of ten recovery codes', async () => {
    const { seed, codes } = await enrolApp(enrolment);
    expect(new Set(codes).size).to.equal(10);
    for (const code of [nextCode(seed), codes[0].toUpperCase()]) {
      expect((await (await challenge()).submit({ code })).atApp).to.equal(true);
      expect((await (await challenge()).submit({ code })).alert).to.include('not right');
    }
    await (await account()).submit({}, 'Make new codes');
    expect((await (await challenge()).submit({ code: codes[1] })).atApp).to.equal(false);
  });

  it('wrong codes lock, and knowing the password does not clear the count', async () => {
    const { seed } = await enrolApp(enrolment);
    for (const page of [await challenge(), await challenge()])
      await times(5, () => page.submit({ code: 'wrong-code' }));
    expect((await (await challenge()).submit({ code: nextCode(seed) })).status).to.equal(429);
  });

  it('a half-done sign-in dies with the password that began it, and a reset skips no factor', async () => {
    const { seed } = await enrolApp(enrolment);
    const halfDone = await challenge();
    const { page, browser: other } = await app.begin();
    await (await page.follow('Forgot your password?')).submit({ email: user.email });
    const afterReset = await (await other.open((await tenant.muster.mailbox.next(user.email)).link)).submit({
      password: `new ${PASSWORD}`,
    });
    expect(afterReset.heading).to.equal('Confirm that it is you');
    expect((await halfDone.submit({ code: nextCode(seed) })).heading).to.equal('This sign-in has expired');
  });

  it('a passkey signs in alone or second, but not unverified, from another origin, twice, or for another user', async () => {
    const [passkey, anothers] = [new Passkey(), new Passkey()];
    await passkey.create(enrolment);
    await anothers.create(await openEnrolment(tenant, await tenant.user(), new Browser()));
    expect((await anothers.use(await challenge())).alert).to.include('did not work');
    expect((await passkey.use(await challenge())).atApp).to.equal(true);

    const form = async () => (await app.begin()).page;
    const first = await form();
    const credential = passkey.answer(first);
    expect((await first.submit({ credential }, 'Use a passkey')).atApp).to.equal(true);
    for (const refused of [
      await (await form()).submit({ credential }, 'Use a passkey'),
      await (await form()).submit({ credential: '{"id":7}' }, 'Use a passkey'),
      await passkey.use(await form(), { verified: false }),
      await passkey.use(await form(), { origin: 'https://evil.test' }),
      await new Passkey().use(await form()),
    ]) {
      expect([refused.status, refused.alert]).to.deep.equal([400, 'The passkey did not work. Try again.']);
    }
  });

  it('factors are changed only from a sign-in that is recent and has used one', async () => {
    const weak = new Browser();
    await app.signIn(user, {}, weak);
    const { seed } = await enrolApp(enrolment);
    expect((await (await account(weak)).submit({}, 'Remove')).heading).to.equal('Confirm that it is you');
    moveClock(16 * MINUTE);
    const asked = await (await account()).submit({}, 'Remove');
    expect(asked.heading).to.equal('Sign in');
    const confirmed = await (await asked.submit({ password: PASSWORD })).submit({ code: nextCode(seed) });
    expect((await confirmed.submit({}, 'Remove')).text).to.include('The factor is removed');
    await app.signIn(user);
  });

  it('an operator’s reset removes every factor and sign-in', async () => {
    await enrolApp(enrolment);
    await tenant.core.ok.delete(`/users/${user.id}/factors`);
    expect((await account()).heading).to.equal('Sign in');
    await app.signIn(user);
  });

  it('the password is changed with the current one, which signs out everywhere else', async () => {
    const elsewhere = await app.signIn(user);
    const change = async (current_password) =>
      (await account()).submit({ current_password, password: `new ${PASSWORD}` }, 'Change password');
    expect((await change('a guess')).alert).to.include('not your current password');
    expect((await change(PASSWORD)).text).to.include('Your password is changed');
    expect((await rejection(app.refresh(elsewhere))).error).to.equal('invalid_grant');
    await app.signIn({ ...user, password: `new ${PASSWORD}` });
  });

  it('a sign-in is ended from the page, but never another user’s', async () => {
    const [own, foreign] = [await app.signIn(user), await app.signIn(await tenant.user())];
    const page = await account();
    for (const tokens of [own, foreign]) await page.submit({ id: tokens.claims().sid }, 'End sign-in');
    expect((await rejection(app.refresh(own))).error).to.equal('invalid_grant');
    await app.refresh(foreign);
  });

  it('organizations are listed with what each still asks for', async () => {
    await tenant.orgOf(user, { name: '<i>Strict</i>', security: { mfa_required: true } });
    const page = await account();
    expect(page.text).to.include('<i>Strict</i> Member Asks for a second factor');
    expect((await (await enrolApp(await page.follow('Continue'))).shown.follow('Continue')).text).not.to.include(
      'Asks for',
    );
  });

  describe('on PostgreSQL', () => {
    const newRacingTenant = onPostgres();

    it('a code that is sent from four browsers at once lets one in', async () => {
      const racing = await newRacingTenant();
      const [racer, client] = [await racing.user(), await racing.app()];
      const { seed, codes } = await enrolApp(await openEnrolment(racing, racer, new Browser()));
      for (const code of [nextCode(seed), codes[0]]) {
        const pages = await times(4, async () => (await client.authorize(racer)).page);
        expect(
          (await Promise.all(pages.map((page) => page.submit({ code })))).filter(({ atApp }) => atApp),
        ).to.have.length(1);
      }
    });
  });

  it('signing in again does not make an old second factor look new', async () => {
    await enrolApp(enrolment);
    moveClock(16 * MINUTE);
    const again = await (await browser.open(`${tenant.issuerUrl}/enrol`)).submit({
      email: user.email,
      password: PASSWORD,
    });
    expect(again.url.pathname).to.match(/second-factor$/);
    expect((await app.begin({ max_age: '60' }, browser)).page.atApp).to.equal(false);
  });

  it('an enrolment that is sent twice is stored once', async () => {
    const seed = enrolment.dom.querySelector('#seed').text;
    const code = nextCode(seed);
    await enrolment.submit({ code });
    await enrolment.submit({ code });
    expect((await account()).dom.querySelectorAll('form[action$="/factors/remove"]')).to.have.length(1);
  });
});
