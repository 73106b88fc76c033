import { expect } from 'chai';
import { moveClock, SECOND } from '../../src/platform/clock.ts';
import { CALLBACK } from '../support/app.ts';
import { APP_ORIGIN, Browser } from '../support/browser.ts';
import { newTenant } from '../support/muster.ts';
import { rejection } from '../support/wait.ts';

describe('The authorization endpoint', () => {
  let tenant;
  let app;
  let user;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
    user = await tenant.user();
  });

  const errorAt = (page) => page.url.searchParams.get('error');

  it('requires PKCE with S256 of a public client', async () => {
    const spa = await tenant.app({ type: 'spa' });
    expect(errorAt((await spa.begin({ code_challenge: '', code_challenge_method: '' })).page)).to.equal(
      'invalid_request',
    );
    expect(errorAt((await spa.begin({ code_challenge_method: 'plain' })).page)).to.equal('invalid_request');
    expect((await spa.refresh(await spa.signIn(user))).claims().sub).to.equal(user.id);
  });

  it('takes no response type but code', async () => {
    const { page } = await app.begin({ response_type: 'id_token' });
    expect(page.url.hash).to.include('error=unsupported_response_type');
  });

  it('shows an error, and redirects nowhere, for an unknown client or redirect URI', async () => {
    const idle = await tenant.app({ redirect_uris: [] });
    for (const params of [
      { redirect_uri: `${CALLBACK}/other` },
      { client_id: 'c_unknown' },
      { client_id: '\0' },
      { client_id: idle.id },
    ]) {
      const { page } = await app.begin(params);
      expect([page.status, page.heading]).to.deep.equal([400, 'This request cannot continue']);
    }
  });

  it('hands back a state and a nonce whatever is in them', async () => {
    const { page, redeem, checks } = await app.authorize(user, { state: 'a\0<b>', nonce: 'c\0d' });
    Object.assign(checks, { expectedState: 'a\0<b>', expectedNonce: 'c\0d' });
    expect((await redeem(page)).claims().nonce).to.equal('c\0d');
  });

  it('takes a request by POST', async () => {
    const { url, redeem } = await app.request();
    const form = await new Browser().open(url.origin + url.pathname, { method: 'POST', body: url.searchParams });
    expect((await redeem(await form.submit({ email: user.email, password: user.password }))).claims().sub).to.equal(
      user.id,
    );
  });

  it('lets a native app use any loopback port, or a scheme of its own', async () => {
    const native = await tenant.app({
      type: 'native',
      redirect_uris: ['com.example.app:/done', 'http://127.0.0.1/done'],
    });
    expect((await native.signIn(user)).claims().sub).to.equal(user.id);
    expect((await native.begin({ redirect_uri: 'http://127.0.0.1:50123/done' })).page.heading).to.equal('Sign in');
  });

  it('honours prompt and max_age', async () => {
    const browser = new Browser();
    expect(errorAt((await app.begin({ prompt: 'none' }, browser)).page)).to.equal('login_required');
    expect((await app.begin({ prompt: 'create' }, browser)).page.heading).to.equal('Create your account');
    const first = (await app.signIn(user, {}, browser)).claims();
    for (const prompt of ['none', 'consent'])
      expect((await app.begin({ prompt }, browser)).page.url.searchParams.has('code')).to.equal(true);
    expect((await app.begin({ prompt: 'login' }, browser)).page.heading).to.equal('Sign in');
    expect((await app.begin({ prompt: 'select_account' }, browser)).page.heading).to.equal('Choose an account');

    moveClock(30 * SECOND);
    expect((await app.signIn(user, { max_age: '60' }, browser)).claims().auth_time).to.equal(first.auth_time);
    const again = (await app.signIn(user, { max_age: '10' }, browser)).claims();
    expect(again.auth_time).to.be.at.least(first.auth_time + 30);
    expect(again).to.deep.include({ sid: first.sid, amr: ['pwd'] });
  });

  it('does not let prompt=login be skipped by going straight back to the request', async () => {
    const browser = new Browser();
    await app.signIn(user, {}, browser);
    const interaction = (await browser.request((await app.request({ prompt: 'login' })).url)).headers.get('location');
    for (const url of [interaction, interaction.replace('/interaction/', '/authorize/')]) {
      expect((await browser.open(url)).heading).to.equal('Sign in');
    }
  });

  it('logs the first user out when another signs in to the same browser', async () => {
    const browser = new Browser();
    const other = await tenant.user();
    const first = await app.signIn(user, {}, browser);
    expect((await app.signIn(other, { prompt: 'login' }, browser)).claims().sub).to.equal(other.id);
    expect((await rejection(app.refresh(first))).error).to.equal('invalid_grant');
  });

  it('lets two tabs that were opened together both finish', async () => {
    const browser = new Browser();
    for (const { page, redeem } of [await app.begin({}, browser), await app.begin({}, browser)]) {
      expect((await redeem(await page.submit({ email: user.email, password: user.password }))).claims().sub).to.equal(
        user.id,
      );
    }
  });

  it('does not finish in another browser than the one where it began', async () => {
    const { page } = await app.begin();
    const elsewhere = await (await new Browser().open(page.url)).submit({ email: user.email, password: user.password });
    expect([elsewhere.atApp, elsewhere.heading]).to.deep.equal([false, 'Go back to the app to finish']);
  });

  it('knows nothing of another issuer’s users, clients or cookies', async () => {
    const sibling = await tenant.sibling();
    const theirs = await sibling.app();
    const browser = new Browser();
    await app.signIn(user, {}, browser);
    const cookie = await browser.jar.getCookieString(`${tenant.issuerUrl}/`);
    expect(errorAt((await theirs.begin({ prompt: 'none' }, new Browser({ cookie }))).page)).to.equal('login_required');
    expect((await theirs.authorize(user)).page.alert).to.include('incorrect');
    expect((await theirs.begin({ client_id: app.id })).page.status).to.equal(400);
  });

  describe('for a third-party client', () => {
    let outsider;
    beforeEach(async () => {
      outsider = await tenant.app({ first_party: false, name: '<b>Outsider</b>', scopes: ['reports:read'] });
    });

    it('asks for consent, remembers it, and asks again for more', async () => {
      const { page, redeem, browser } = await outsider.authorize(user, { scope: 'openid email' });
      expect(page.heading).to.equal('Allow <b>Outsider</b> to use your account?');
      expect(page.text).to.include('See your email address').and.include('See your organizations');
      expect((await redeem(await page.submit({}, 'Allow'))).scope).to.equal('openid email');
      expect((await outsider.signIn(user, { scope: 'openid' })).scope).to.equal('openid');

      expect(
        errorAt((await outsider.begin({ scope: 'openid offline_access', prompt: 'none' }, browser)).page),
      ).to.equal('consent_required');
      expect((await outsider.begin({ scope: 'openid reports:read' }, browser)).page.text).to.include('reports:read');
      expect((await outsider.begin({ scope: 'openid', prompt: 'consent' }, browser)).page.heading).to.match(/^Allow/);
    });

    it('tells the client when the user says no, and remembers nothing', async () => {
      const { page, browser } = await outsider.authorize(user);
      expect(errorAt(await page.submit({}, 'Deny'))).to.equal('access_denied');
      expect((await outsider.begin({}, browser)).page.heading).to.match(/^Allow/);
    });

    it('does not take one user’s yes for another’s', async () => {
      const { page, browser } = await outsider.authorize(user);
      const other = await tenant.user();
      await app.signIn(other, { prompt: 'login' }, browser);
      expect((await page.submit({}, 'Allow')).text).to.include(`signed in as ${other.email}`);
    });
  });

  describe('logout', () => {
    it('ends the sign-in and all its tokens, but for those with offline_access', async () => {
      const leaving = await tenant.app({ post_logout_redirect_uris: [`${APP_ORIGIN}/bye`] });
      const browser = new Browser();
      const ended = [await leaving.signIn(user, {}, browser), await leaving.signIn(user, {}, browser)];
      const offline = await leaving.signIn(user, { scope: 'openid offline_access' }, browser);
      const elsewhere = await leaving.signIn(user);

      const params = { id_token_hint: ended[0].id_token, post_logout_redirect_uri: `${APP_ORIGIN}/bye`, state: 's1' };
      expect((await leaving.logout(browser, params)).url.href).to.equal(`${APP_ORIGIN}/bye?state=s1`);
      for (const tokens of ended) {
        expect((await rejection(leaving.refresh(tokens))).error).to.equal('invalid_grant');
        expect((await rejection(leaving.userinfo(tokens))).status).to.equal(401);
      }
      for (const tokens of [offline, elsewhere]) expect((await leaving.refresh(tokens)).claims().sub).to.equal(user.id);
      expect(errorAt((await leaving.begin({ prompt: 'none' }, browser)).page)).to.equal('login_required');
      await tenant.core.ok.delete(`/users/${user.id}/sessions/${offline.claims().sid}`);
      expect((await rejection(leaving.userinfo(offline))).status).to.equal(401);
    });

    it('needs the user’s own click, and returns only to a registered address', async () => {
      const browser = new Browser();
      const tokens = await app.signIn(user, {}, browser);
      const question = await browser.open(`${tenant.issuerUrl}/logout`);
      expect((await question.submit({ xsrf: 'guess' })).status).to.equal(400);
      const unregistered = await browser.open(
        `${tenant.issuerUrl}/logout?client_id=${app.id}&post_logout_redirect_uri=${APP_ORIGIN}`,
      );
      expect(unregistered.status).to.equal(400);
      expect((await app.userinfo(tokens)).sub).to.equal(user.id);
      expect((await app.logout(browser)).heading).to.equal('You are signed out');
    });

    it('goes through when nobody is signed in', async () => {
      expect((await app.logout(new Browser())).heading).to.equal('You are signed out');
    });
  });
});
