import { expect } from 'chai';
import * as oidc from 'openid-client';
import { DAY, HOUR, moveClock } from '../../src/platform/clock.ts';
import { App } from '../support/app.ts';
import { APP_ORIGIN, Browser } from '../support/browser.ts';
import { newTenant } from '../support/muster.ts';
import { unique } from '../support/tenant.ts';
import { rejection } from '../support/wait.ts';

const BYE = `${APP_ORIGIN}/bye`;
const DEVICE_CODE = 'urn:ietf:params:oauth:grant-type:device_code';

describe('Logout', () => {
  let tenant;
  let app;
  let user;
  let browser;
  let tokens;
  before(async () => {
    tenant = await newTenant();
    user = await tenant.user();
    const grant_types = ['authorization_code', 'refresh_token', DEVICE_CODE];
    app = await tenant.app({ post_logout_redirect_uris: [BYE], grant_types, refresh_token_ttl: 30 * 86_400 });
  });
  beforeEach(async () => {
    browser = new Browser();
    tokens = await app.signIn(user, {}, browser);
  });

  const hinting = ({ id_token }, state = 's') => ({ id_token_hint: id_token, post_logout_redirect_uri: BYE, state });
  const open = (agent, params = {}, { config } = app) => agent.open(oidc.buildEndSessionUrl(config, params));
  const expectAlive = async (held) => expect((await app.introspect(held.refresh_token)).active).to.equal(true);
  async function expectEnded(held, client = app) {
    expect((await rejection(client.refresh(held))).error).to.equal('invalid_grant');
    expect((await rejection(client.userinfo(held))).status).to.equal(401);
    expect(await client.introspect(held.access_token)).to.deep.equal({ active: false });
    expect((await tenant.apiFor(held).get('/users/me')).status).to.equal(401);
  }

  it('asks nothing with a hint for this browser’s sign-in, even one that has expired', async () => {
    moveClock(HOUR);
    expect((await open(browser, hinting(tokens))).url.href).to.equal(`${BYE}?state=s`);
    await expectEnded(tokens);
  });

  it('takes the same by POST', async () => {
    const body = new URLSearchParams(hinting(tokens));
    expect((await browser.open(`${tenant.issuerUrl}/logout`, { method: 'POST', body })).atApp).to.equal(true);
    await expectEnded(tokens);
  });

  it('asks a browser with no cookie, and then ends the sign-in that the hint names', async () => {
    const question = await open(new Browser(), hinting(tokens));
    expect(question.heading).to.equal('Sign out?');
    await expectAlive(tokens);
    expect((await question.submit()).url.href).to.equal(`${BYE}?state=s`);
    await expectEnded(tokens);
  });

  it('ends the tokens of a sign-in whose cookie has run out, and says so once', async () => {
    const offline = await app.signIn(user, { scope: 'openid offline_access' }, browser);
    moveClock(15 * DAY);
    for (let round = 0; round < 2; round++) await (await open(browser, hinting(tokens))).submit();
    await expectEnded(tokens);
    await expectAlive(offline);
    const ended = await tenant.events({ event_types: 'session.terminated' });
    expect(ended.filter(({ data }) => data.id === tokens.claims().sid)).to.have.lengthOf(1);
  });

  it('ends both sign-ins when the hint names another of the same user’s', async () => {
    const elsewhere = await app.signIn(user);
    const question = await open(browser, hinting(elsewhere));
    await expectAlive(elsewhere);
    await question.submit();
    for (const held of [tokens, elsewhere]) await expectEnded(held);
  });

  it('ends only the named sign-in of another user, and does not call this browser signed out', async () => {
    const others = await app.signIn(await tenant.user());
    const after = await (await open(browser, { id_token_hint: others.id_token })).submit();
    await expectEnded(others);
    await expectAlive(tokens);
    expect(after.heading).to.equal('Sign out?');
    expect(after.text).to.include(user.email);
  });

  it('ends this browser’s sign-in when the hint’s has already ended', async () => {
    const old = await app.signIn(await tenant.user());
    await tenant.core.ok.delete(`/users/${old.claims().sub}/sessions`);
    await (await open(browser, hinting(old))).submit();
    await expectEnded(tokens);
  });

  for (const order of [
    ['older', 'newer'],
    ['newer', 'older'],
  ]) {
    it(`works from two tabs, the ${order[0]} first, and returns each with its own state`, async () => {
      const ask = (state) => open(browser, { post_logout_redirect_uri: BYE, state });
      const tabs = { older: await ask('older'), newer: await ask('newer') };
      for (const tab of order) {
        expect((await tabs[tab].submit()).url.href).to.equal(`${BYE}?state=${tab}`);
        await expectEnded(tokens);
      }
    });
  }

  it('neither spoils the device form nor is spoilt by it', async () => {
    const { user_code } = await oidc.initiateDeviceAuthorization(app.config, { scope: 'openid' });
    const earlier = await open(browser);
    const form = await browser.open(`${tenant.issuerUrl}/device`);
    await open(browser);
    expect((await form.submit({ user_code })).text).to.include(user_code);
    expect((await earlier.submit()).heading).to.equal('You are signed out');
    await expectEnded(tokens);
  });

  it('is not done by another site’s form, a HEAD, or an access token as the hint', async () => {
    const question = await open(browser);
    expect((await question.submit({}, undefined, { origin: APP_ORIGIN })).status).to.equal(400);
    await browser.request(oidc.buildEndSessionUrl(app.config, hinting(tokens)), { method: 'HEAD' });
    expect((await open(browser, { id_token_hint: tokens.access_token })).status).to.equal(400);
    expect((await browser.open(`${tenant.issuerUrl}/logout/success`)).heading).to.equal('Sign out?');
    await expectAlive(tokens);
  });

  it('ends a custom domain’s sign-in there, and refuses its hint anywhere else', async () => {
    const org = await tenant.org();
    const owner = await tenant.person(org, ['owner']);
    const url = await tenant.serveCustomDomain(org, owner, `${unique('login')}.example`);
    const there = await App.connect(url, app.client);
    const held = await there.signIn(owner);
    expect((await open(new Browser(), hinting(held))).status).to.equal(400);
    expect((await (await open(new Browser(), hinting(held), there)).submit()).atApp).to.equal(true);
    await expectEnded(held, there);
  });
});
