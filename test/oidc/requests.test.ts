import { expect } from 'chai';
import * as oidc from 'openid-client';
import { MINUTE, moveClock } from '../../src/platform/clock.ts';
import { CALLBACK } from '../support/app.ts';
import { Browser } from '../support/browser.ts';
import { newTenant } from '../support/muster.ts';
import { rejection } from '../support/wait.ts';

describe('Other forms of the authorization request', () => {
  let tenant;
  let app;
  let user;
  let browser;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
  });
  beforeEach(async () => {
    user = await tenant.user({ profile: { name: 'Ada' } });
    browser = new Browser();
    await app.signIn(user, {}, browser);
  });

  async function push(params) {
    const { url, redeem } = await app.request(params);
    return { url: await oidc.buildAuthorizationUrlWithPAR(app.config, url.searchParams), redeem };
  }

  it('a pushed request keeps its org, whatever the browser adds, and works once', async () => {
    const [org, other] = [await tenant.orgOf(user), await tenant.orgOf(user)];
    const { url, redeem } = await push({ org: org.id });
    expect([...url.searchParams.keys()]).to.have.members(['client_id', 'request_uri']);
    expect((await redeem(await browser.open(`${url}&org=${other.id}`))).claims().org_id).to.equal(org.id);
    expect((await browser.open(url)).url.searchParams.has('code')).to.equal(false);
  });

  it('a pushed request outlasts a slow sign-in', async () => {
    const { url, redeem } = await push();
    const page = await new Browser().open(url);
    moveClock(5 * MINUTE);
    expect((await redeem(await page.submit({ email: user.email, password: user.password }))).claims().sub).to.equal(
      user.id,
    );
  });

  it('a pushed request is refused for an unregistered redirect URI, and is of no use to another client', async () => {
    expect((await rejection(push({ redirect_uri: `${CALLBACK}/other` }))).status).to.equal(400);
    const { url } = await push();
    url.searchParams.set('client_id', (await tenant.app()).id);
    expect((await browser.open(url)).url.searchParams.has('code')).to.equal(false);
  });

  it('form_post hands the code over in a form', async () => {
    const { page, checks } = await app.begin({ response_mode: 'form_post' }, browser);
    const body = new URLSearchParams(['code', 'state', 'iss'].map((name) => [name, page.value(name)]));
    const posted = new Request(page.dom.querySelector('form').getAttribute('action'), { method: 'POST', body });
    expect((await oidc.authorizationCodeGrant(app.config, posted, checks)).claims().sub).to.equal(user.id);
  });

  it('the claims parameter adds single claims, at refresh too', async () => {
    const claims = JSON.stringify({ userinfo: { name: { essential: true } }, id_token: { email: null } });
    const tokens = await app.refresh(await app.signIn(user, { scope: 'openid', claims }, browser));
    expect(tokens.claims()).to.include({ email: user.email }).and.not.have.property('name');
    expect(await app.userinfo(tokens))
      .to.include({ name: 'Ada' })
      .and.not.have.property('email');
  });

  it('the claims parameter gets a third party nothing that the user was not asked about', async () => {
    const third = await tenant.app({ first_party: false });
    const plain = await third.begin({ scope: 'openid' }, browser);
    expect(plain.page.text).not.to.match(/email address/i);
    await plain.page.submit();
    const { page, redeem } = await third.begin({ scope: 'openid', claims: '{"id_token":{"email":null}}' }, browser);
    expect(page.text).to.match(/email address/i);
    expect((await redeem(await page.submit())).claims().email).to.equal(user.email);
  });
});
