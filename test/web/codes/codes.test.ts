import { expect } from 'chai';
import { DAY, MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { Browser } from '../../support/browser.ts';
import { enrolApp, nextCode, openEnrolment } from '../../support/factors.ts';
import { orgWithDomain } from '../../support/joining.ts';
import { newTenant } from '../../support/muster.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { addVendor, CODE_PAGE, typeCode } from '../../support/vendors.ts';
import { times } from '../../support/wait.ts';

const WRONG = 'That code is not right';
const otherThan = (code, by = 1) => String((Number(code) + by) % 1e6).padStart(6, '0');

describe('Mailed codes', () => {
  let tenant;
  let app;
  let user;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
    await tenant.core.ok.patch('', { settings: { mailed_codes: true } });
  });
  beforeEach(async () => {
    user = await tenant.user({ email_verified: true });
  });

  const mail = () => tenant.muster.mailbox.next(user.email, '/magic-link');
  async function ask(browser = new Browser()) {
    const begun = await app.begin({}, browser);
    const page = await begun.page.submit({ email: user.email }, 'Email me a sign-in link');
    return { ...begun, page, ...(await mail()) };
  }

  it('are not in the mail until the issuer asks for them', async () => {
    const plain = await newTenant();
    const { email } = await plain.user();
    const page = await (await (await plain.app()).begin()).page.submit({ email }, 'Email me a sign-in link');
    expect([page.dom.querySelector('[name=code]'), (await plain.muster.mailbox.next(email)).code]).to.deep.equal([
      null,
      undefined,
    ]);
  });

  it('sign in once, as the link does, however the digits are typed', async () => {
    const { page, code, link, redeem } = await ask();
    const typed = ` ${code.slice(0, 3)} ${code.slice(3).replace(/\d/g, (digit) => String.fromCharCode(0xff10 + Number(digit)))}`;
    expect((await redeem(await page.submit({ code: typed }))).claims()).to.deep.include({
      sub: user.id,
      amr: ['email'],
    });
    expect((await page.submit({ code })).atApp).to.equal(false);
    expect((await new Browser().open(link)).status).to.equal(410);
  });

  it('work only if newest, in time, unspent, and in the browser that asked', async () => {
    const first = await ask();
    const page = await first.page.submit({}, 'Send a new code');
    const second = await mail();
    const elsewhere = await ask();
    for (const [where, { code }] of [
      [page, first],
      [page, second],
      [page, elsewhere],
    ])
      expect((await where.submit({ code })).alert).to.include(WRONG);
    moveClock(15 * MINUTE);
    expect((await elsewhere.page.submit({ code: elsewhere.code })).alert).to.include(WRONG);
    const last = await ask();
    await (await new Browser().open(last.link)).submit();
    expect((await last.page.submit({ code: last.code })).alert).to.include(WRONG);
  });

  it('allow ten wrong guesses in all, across resends, browsers, days and right ones, until a link is used', async () => {
    const guess = ({ page, code }, count) => times(count, (index) => page.submit({ code: otherThan(code, index + 1) }));
    await guess(await ask(), 4);
    moveClock(2 * DAY);
    await tenant.muster.sweep();
    const ninth = await ask(new Browser({ 'x-forwarded-for': '203.0.113.9' }));
    await guess(ninth, 5);
    expect((await ninth.page.submit({ code: ninth.code })).atApp).to.equal(true);
    const tenth = await ask();
    await guess(tenth, 1);
    expect((await tenth.page.submit({ code: tenth.code })).alert).to.include(WRONG);

    const off = await ask();
    expect(off.code).to.equal(undefined);
    expect((await (await off.browser.open(off.link)).submit()).atApp).to.equal(true);
    const again = await ask();
    expect((await again.page.submit({ code: again.code })).atApp).to.equal(true);
  });

  it('count no more than ten of many guesses at once', async () => {
    const { page, code } = await ask();
    await times(25, (index) => page.submit({ code: otherThan(code, index + 1) }));
    const counts = await tenant.muster.platform
      .db('mailed_codes')
      .where({ issuer_id: tenant.issuerId })
      .pluck('wrong_guesses');
    expect(Math.max(...counts)).to.equal(10);
    expect((await page.submit({ code })).alert).to.include(WRONG);
  });

  it('allow a hundred wrong guesses a day among the unproved addresses of an organization’s domain', async () => {
    const [org, github] = [await orgWithDomain(tenant, 'auto'), await addVendor(tenant, 'github')];
    async function arrive(email = org.address()) {
      const page = await github.press((await app.begin()).page, github.person(email));
      return { page, ...(await tenant.muster.mailbox.next(email, '/confirm-email')) };
    }
    const waiting = await arrive();
    for (let count = 0; count < 10; count++) {
      const { page, code } = await arrive();
      await times(10, (index) => page.submit({ code: otherThan(code, index + 1) }));
    }
    expect((await waiting.page.submit({ code: waiting.code })).alert).to.include(WRONG);
    expect((await (await waiting.page.browser.open(waiting.link)).submit()).atApp).to.equal(true);
    moveClock(DAY);
    const next = await arrive();
    expect((await next.page.submit({ code: next.code })).atApp).to.equal(true);
  });

  it('still prove an address after a stranger has asked for its magic links', async () => {
    const github = await addVendor(tenant, 'github', { name: 'Enterprise' });
    for (let count = 0; count < 5; count++) await ask();
    const page = await github.press((await app.begin()).page, github.person(user.email));
    expect((await typeCode(tenant, page, user.email)).atApp).to.equal(true);
  });

  it('do not say who has an account, and skip no second factor', async () => {
    const { seed } = await enrolApp(await openEnrolment(tenant, user, new Browser()));
    const { page, code } = await ask();
    const unknown = await (await app.begin()).page.submit({ email: 'nobody@example.com' }, 'Email me a sign-in link');
    expect(unknown.text.replace('nobody@example.com', user.email)).to.equal(page.text);
    expect((await unknown.submit({ code })).alert).to.include(WRONG);
    const halfway = await page.submit({ code });
    expect(halfway.heading).to.equal('Confirm that it is you');
    expect((await halfway.submit({ code: nextCode(seed) })).atApp).to.equal(true);
  });
});

describe('With require_verified_email', () => {
  let tenant;
  let app;
  let earlier;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
    earlier = await tenant.person();
    await tenant.core.ok.patch('', { settings: { require_verified_email: true } });
  });

  it('nobody finishes a sign-up or a sign-in before the code, and their password survives it', async () => {
    const [made, email] = [await tenant.user(), `${unique('new')}@example.com`];
    for (const [params, user] of [
      [{ prompt: 'create' }, { email, password: PASSWORD }],
      [{}, made],
    ]) {
      const { page: form, browser, redeem } = await app.begin(params);
      const page = await form.submit({ email: user.email, password: PASSWORD });
      expect(page.heading).to.equal(CODE_PAGE);
      expect((await tenant.apiFor(browser).get('/users/me')).status).to.equal(401);
      expect((await redeem(await typeCode(tenant, page, user.email))).claims()).to.deep.include({
        email_verified: true,
        amr: ['pwd'],
      });
      await app.signIn(user);
    }
  });

  it('a code that was sent again late still finishes the sign-in', async () => {
    const user = await tenant.user();
    const { page } = await app.authorize(user);
    await tenant.muster.mailbox.next(user.email);
    moveClock(25 * MINUTE);
    const again = await page.submit({}, 'Send a new code');
    const { code } = await tenant.muster.mailbox.next(user.email);
    moveClock(6 * MINUTE);
    expect((await again.submit({ code })).atApp).to.equal(true);
  });

  it('an earlier sign-in gets no new authorization before the code', async () => {
    const silent = await app.begin({ prompt: 'none' }, earlier.browser);
    expect(silent.page.url.searchParams.get('error')).to.equal('interaction_required');
    const { page, redeem } = await app.begin({}, earlier.browser);
    expect((await redeem(await typeCode(tenant, page, earlier.email))).claims().email_verified).to.equal(true);
  });

  it('an invitation’s token serves as the proof, and another address’s does not', async () => {
    const { link } = await tenant.invite(await tenant.org(), 'guest@example.com');
    const { email, password } = await tenant.user();
    const form = await (await new Browser().open(link)).follow('Sign in');
    expect((await form.submit({ email, password })).heading).to.equal(CODE_PAGE);
    const invitation = await (await new Browser().open(link)).submit({ password });
    expect((await invitation.submit()).heading).to.include('You have joined');
  });
});
