import { expect } from 'chai';
import { jwtVerify } from 'jose';
import { MINUTE, moveClock } from '../../src/platform/clock.ts';
import { App, CALLBACK } from '../support/app.ts';
import { Browser } from '../support/browser.ts';
import { newTenant } from '../support/muster.ts';
import { startReceiver } from '../support/receiver.ts';
import { eventually, times } from '../support/wait.ts';

describe('Back-channel logout', () => {
  let tenant;
  let receiver;
  let app;
  let user;
  let browser;
  let sid;
  before(async () => {
    tenant = await newTenant();
  });
  beforeEach(async () => {
    receiver = await startReceiver();
    [app, user, browser] = [
      await tenant.app({ backchannel_logout_uri: receiver.url }),
      await tenant.user(),
      new Browser(),
    ];
    ({ sid } = (await app.signIn(user, {}, browser)).claims());
  });

  async function logoutToken(count = 1) {
    const token = new URLSearchParams((await receiver.nth(count)).body).get('logout_token');
    return (await jwtVerify(token, app.keys, { issuer: tenant.issuerUrl, audience: app.id, typ: 'logout+jwt' }))
      .payload;
  }

  it('tells each app that the sign-in reached, and no other', async () => {
    await tenant.app({ backchannel_logout_uri: `${receiver.url}/never-used` });
    const other = await tenant.app();
    await other.signIn(user, {}, browser);
    await other.logout(browser);
    const claims = await logoutToken();
    expect(claims).to.include({ sub: user.id, sid }).and.not.have.property('nonce');
    expect(claims.events).to.deep.equal({ 'http://schemas.openid.net/event/backchannel-logout': {} });
    await eventually(
      async () => !(await tenant.muster.platform.db('outbox').where({ kind: 'back-channel logout' }).first()),
    );
    expect(receiver.requests.map(({ url }) => url)).to.deep.equal(['/hook']);
  });

  const endings = {
    'the user is blocked': () => tenant.core.ok.patch(`/users/${user.id}`, { status: 'blocked' }),
    'the user is deleted': () => tenant.core.ok.delete(`/users/${user.id}`),
    'the sign-in is revoked': () => tenant.core.ok.delete(`/users/${user.id}/sessions/${sid}`),
  };
  for (const [name, end] of Object.entries(endings)) {
    it(`is sent when ${name}`, async () => {
      await end();
      expect(await logoutToken()).to.include({ sub: user.id, sid });
    });
  }

  it('does not wait behind clients that registered themselves and never answer', async () => {
    await tenant.core.ok.patch('', { settings: { dynamic_registration: true } });
    const held = [];
    const silent = await startReceiver((response) => held.push(response));
    const metadata = { redirect_uris: [CALLBACK], backchannel_logout_uri: silent.url };
    const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(metadata) };
    const clients = await times(20, async () => {
      const { client_id, client_secret } = await (await fetch(`${tenant.issuerUrl}/register`, request)).json();
      return App.connect(tenant.issuerUrl, { ...metadata, id: client_id, secret: client_secret });
    });
    const [stranger, theirs] = [await tenant.user(), new Browser()];
    for (const client of clients) {
      const { page, redeem } = await client.authorize(stranger, {}, theirs);
      await redeem(page.atApp ? page : await page.submit({}, 'Allow'));
    }
    await clients[0].logout(theirs);
    await silent.nth(20);
    await app.logout(browser);
    await receiver.nth(1);
    const givenUp = held.filter(({ destroyed }) => destroyed).length;
    silent.respond = (response) => response.end();
    for (const response of held) response.end();
    expect(givenUp).to.equal(0);
  });

  it('does not hold up the logout, and is tried again, while the app is failing', async () => {
    const held = [];
    receiver.respond = (response) => held.push(response);
    expect((await app.logout(browser)).status).to.equal(200);
    await receiver.nth(1);
    expect(held[0].destroyed, 'the logout waited until the call was given up').to.equal(false);
    receiver.respond = (response) => response.writeHead(200).end();
    held[0].writeHead(503).end();
    await eventually(() => moveClock(MINUTE / 6) && receiver.requests[1]);
    expect(receiver.requests[1].body).not.to.equal(receiver.requests[0].body);
  });
});
