import { expect } from 'chai';
import { MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { queuedBehind } from '../../support/races.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { eventually, times } from '../../support/wait.ts';

describe('A form that is sent twice', () => {
  let tenant;
  before(async () => {
    tenant = await newTenant();
  });

  /** A magic link's page, and a browser that has the cookies which this one had before it answered. */
  async function magicLinkPage() {
    const [{ email }, browser] = [await tenant.user(), new Browser()];
    await (await browser.open(`${tenant.issuerUrl}/sign-in`)).submit({ email, intent: 'magic_link' });
    const { link } = await tenant.muster.mailbox.next(email, '/magic-link');
    const page = await browser.open(link);
    const jar = await browser.jar.clone();
    return { page, link, loseAnswer: async () => Object.assign(browser, { jar: await jar.clone() }) };
  }

  it('signs in the browser that lost the first answer, for a moment, and never another', async () => {
    const { page, link, loseAnswer } = await magicLinkPage();
    const [other, twin] = [new Browser(), Object.assign(new Browser(), { jar: await page.browser.jar.clone() })];
    const [others, twins] = [await other.open(link), await twin.open(link)];
    await page.submit();
    await loseAnswer();
    expect((await page.submit()).heading).to.equal('Your account');

    expect((await others.submit()).heading).to.equal('This link has been used');
    expect((await others.submit({ csrf: page.value('csrf') })).status).to.equal(403);
    // Not even one that has been given its cookie, but drew its own page.
    expect((await twins.submit()).heading).to.equal('This link has been used');
    moveClock(MINUTE);
    await loseAnswer();
    expect((await page.submit()).heading).to.equal('This link has been used');
  });

  it('brings back no sign-in that has ended', async () => {
    const { page, loseAnswer } = await magicLinkPage();
    await (await (await page.submit()).follow('Sign out')).submit();
    await loseAnswer();
    expect((await page.submit()).heading).to.equal('This link has been used');
  });

  it('gives the app its code again, until the app has used it', async () => {
    const [app, user] = [await tenant.app(), await tenant.user()];
    const { page, redeem } = await app.begin();
    const send = () => page.submit({ email: user.email, password: PASSWORD });
    const [first, second] = [await send(), await send()];
    expect(second.url.href).to.equal(first.url.href);
    const tokens = await redeem(second);
    expect((await send()).dom.querySelector('a').getAttribute('href')).to.equal('https://app.example.test');
    expect((await app.userinfo(tokens)).sub).to.equal(user.id);
  });

  describe('at the same moment, on PostgreSQL,', () => {
    const newSharedTenant = onPostgres();

    it('gives both the one code, though the first is held up as it ends the request', async () => {
      const shared = await newSharedTenant();
      const [app, user] = [await shared.app(), await shared.user()];
      const { page, browser, redeem } = await app.begin();
      const body = new URLSearchParams({
        csrf: page.value('csrf'),
        flow: page.value('flow'),
        email: user.email,
        password: PASSWORD,
      });
      const onward = async (url, init) => (await browser.request(url, init)).headers.get('location');
      const ending = await onward(await onward(`${shared.issuerUrl}/sign-in`, { method: 'POST', body }));
      const twin = Object.assign(new Browser(), { jar: await browser.jar.clone() });
      let second;
      const sendAgain = async () => {
        second = twin.open(ending);
        await eventually(
          async () =>
            (await shared.muster.platform.db('idempotency_keys').where({ response: Buffer.alloc(0) })).length > 0,
        );
      };
      const [first] = await queuedBehind(
        shared,
        'SELECT FROM sessions WHERE user_id = $1 FOR UPDATE',
        [user.id],
        () => browser.open(ending),
        sendAgain,
      );
      expect((await second).url.href).to.equal(first.url.href);
      expect((await redeem(first)).claims().sub).to.equal(user.id);
    });

    it('makes one account and one sign-in', async () => {
      const shared = await newSharedTenant();
      const page = await new Browser().open(`${shared.issuerUrl}/sign-up`);
      const fields = { email: `${unique('new')}@example.com`, password: PASSWORD };
      expect((await times(4, () => page.submit(fields))).map(({ heading }) => heading)).to.eql(
        Array(4).fill('Your account'),
      );
      expect((await shared.eventTypes()).filter((type) => /^(user|session)\./.test(type))).to.eql([
        'user.created',
        'session.created',
      ]);
    });
  });
});
