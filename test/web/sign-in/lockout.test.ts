import { expect } from 'chai';
import { Browser } from '../../support/browser.ts';
import { enrolApp, nextCode, openEnrolment } from '../../support/factors.ts';
import { newTenant } from '../../support/muster.ts';
import { browserOf } from '../../support/showcase.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { times } from '../../support/wait.ts';

const NEW_PASSWORD = 'a whole new phrase 9';

describe('A lockout', () => {
  let tenant;
  before(async () => {
    tenant = await newTenant();
  });

  const open = (browser, path) => browser.open(tenant.issuerUrl + path);
  const attempt = async (browser, email, password) => (await open(browser, '/sign-in')).submit({ email, password });
  const isSignedIn = (page) => page.url.pathname.endsWith('/account');
  const signOut = ({ jar }) =>
    jar.store.removeCookie(new URL(tenant.issuerUrl).hostname, `/${tenant.issuerId}`, 'muster_session');

  async function lock(browser, email) {
    const form = await open(browser, '/sign-in');
    await times(10, () => form.submit({ email, password: 'wrong' }));
  }

  it('by a stranger spares the browsers that the owner has signed in with, which have ten guesses between them', async () => {
    const [user, stranger] = await times(2, () => tenant.user());
    const [laptop, phone, strangers] = await Promise.all([user, user, stranger].map((each) => browserOf(tenant, each)));
    await attempt(laptop, stranger.email, PASSWORD);
    await Promise.all([laptop, phone].map(signOut));
    await lock(strangers, user.email);
    expect(isSignedIn(await attempt(laptop, user.email, PASSWORD))).to.equal(true);
    expect((await attempt(strangers, user.email, PASSWORD)).status).to.equal(429);
    await lock(laptop, user.email);
    expect((await attempt(phone, user.email, PASSWORD)).status).to.equal(429);
  });

  it('by a stranger does not stop the owner from changing their password', async () => {
    const user = await tenant.user();
    const browser = await browserOf(tenant, user);
    await lock(new Browser(), user.email);
    const fields = { current_password: PASSWORD, password: NEW_PASSWORD };
    expect((await (await open(browser, '/account')).submit(fields, 'Change password')).url.search).to.equal(
      '?done=password',
    );
  });

  it('of the second factor, by someone who knows the password, spares the owner’s browser', async () => {
    const [user, browser] = [await tenant.user(), new Browser()];
    const { seed } = await enrolApp(await openEnrolment(tenant, user, browser));
    await signOut(browser);
    const thief = await attempt(new Browser(), user.email, PASSWORD);
    await times(10, () => thief.submit({ code: 'wrong-code' }));
    expect((await thief.submit({ code: nextCode(seed) })).status).to.equal(429);
    const challenge = await attempt(browser, user.email, PASSWORD);
    expect(isSignedIn(await challenge.submit({ code: nextCode(seed) }))).to.equal(true);
  });

  it('of the second factor is not lifted by resetting the password', async () => {
    const user = await tenant.user();
    const { seed } = await enrolApp(await openEnrolment(tenant, user, new Browser()));
    const thief = await attempt(new Browser(), user.email, PASSWORD);
    await times(10, () => thief.submit({ code: 'wrong-code' }));
    await (await open(thief.browser, '/forgot-password')).submit({ email: user.email });
    const form = await thief.browser.open((await tenant.muster.mailbox.next(user.email)).link);
    const challenge = await form.submit({ password: NEW_PASSWORD });
    expect((await challenge.submit({ code: nextCode(seed) })).status).to.equal(429);
  });

  it('that a squatter caused goes with the squatter, whose browser is a stranger’s from then on', async () => {
    const [email, squatter, owner] = [`${unique('victim')}@example.com`, new Browser(), new Browser()];
    await (await open(squatter, '/sign-up')).submit({ email, password: PASSWORD });
    await enrolApp(await open(squatter, '/enrol'));
    for (const browser of [squatter, new Browser()]) {
      const challenge = await attempt(browser, email, PASSWORD);
      await times(10, () => challenge.submit({ code: 'wrong-code' }));
    }
    await (await open(owner, '/forgot-password')).submit({ email });
    const { link } = await tenant.muster.mailbox.next(email, '/reset-password');
    await (await owner.open(link)).submit({ password: NEW_PASSWORD });
    const { seed } = await enrolApp(await open(owner, '/enrol'));
    const challenge = await attempt(new Browser(), email, NEW_PASSWORD);
    expect(isSignedIn(await challenge.submit({ code: nextCode(seed) }))).to.equal(true);

    await lock(squatter, email);
    await signOut(owner);
    expect((await attempt(owner, email, NEW_PASSWORD)).heading).to.equal('Confirm that it is you');
  });
});
