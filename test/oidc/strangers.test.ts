import { expect } from 'chai';
import * as oidc from 'openid-client';
import { App, CALLBACK } from '../support/app.ts';
import { APP_ORIGIN, Browser } from '../support/browser.ts';
import { newTenant } from '../support/muster.ts';

const BYE = `${APP_ORIGIN}/bye`;
const URIS = { redirect_uris: [CALLBACK], post_logout_redirect_uris: [BYE] };
const FAULTY = [
  { response_type: 'x' },
  { scope: 'nothing' },
  { prompt: 'none' },
  { prompt: 'none', response_mode: 'fragment' },
  { prompt: 'none', response_mode: 'form_post' },
  { request: 'a.b.c' },
  { resource: 'https://api.example.test' },
];

describe('A client that no operator vouched for', () => {
  let tenant;
  let maker;
  let org;
  let visitor;
  before(async () => {
    tenant = await newTenant();
    await tenant.core.ok.patch('', { settings: { dynamic_registration: true } });
    org = await tenant.org();
    [maker, visitor] = [await tenant.person(org, ['owner']), await tenant.person(org)];
  });

  const leaves = (page) => page.atApp || page.html.includes(APP_ORIGIN);
  async function consenting(app, person, browser) {
    const { page, redeem } = await app.authorize(person, {}, browser);
    return redeem(await page.submit({}, 'Allow'));
  }

  it('does not lead a visitor straight to its organization’s provider, whose address its maker chose too', async () => {
    const connected = await tenant.ssoOrg({ only: true });
    const { api } = await tenant.person(connected, ['owner']);
    const app = await App.connect(
      tenant.issuerUrl,
      await api.ok.post(`${connected.path}/services`, { name: 'Tool', ...URIS }),
    );
    const email = connected.address();
    expect((await app.begin({ login_hint: email })).page.heading).to.equal('Sign in');
    expect((await app.authorizeBySso(email)).page.text).to.include('Allow');
  });

  for (const [kind, make] of Object.entries({
    'a service': () => maker.api.ok.post(`${org.path}/services`, { name: 'Tool', ...URIS }),
    'self-registered': async () => {
      const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(URIS) };
      const { client_id, client_secret } = await (await fetch(`${tenant.issuerUrl}/register`, request)).json();
      return { ...URIS, id: client_id, secret: client_secret };
    },
  })) {
    describe(`being ${kind},`, () => {
      let app;
      before(async () => {
        app = await App.connect(tenant.issuerUrl, await make());
      });

      it('is sent no visitor who has not allowed it, signed in or not', async () => {
        for (const browser of [new Browser(), visitor.browser]) {
          const pushed = { redirect_uri: CALLBACK, scope: 'openid', prompt: 'none' };
          const pages = [await browser.open(await oidc.buildAuthorizationUrlWithPAR(app.config, pushed))];
          for (const params of FAULTY) pages.push((await app.begin(params, browser)).page);
          for (const page of pages) {
            expect([leaves(page), page.status], page.url.href).to.deep.equal([false, 400]);
            expect(page.heading).to.equal('This request cannot continue');
          }
        }
      });

      it('is not sent a member of another organization by org=', async () => {
        const stranger = await tenant.person();
        expect(leaves((await app.begin({ org: org.id }, stranger.browser)).page)).to.equal(false);
      });

      it('hears that the user said no, and gets its errors once they have said yes', async () => {
        const user = await tenant.person(org);
        const denied = await (await app.begin({}, user.browser)).page.submit({}, 'Deny');
        expect(denied.url.searchParams.get('error')).to.equal('access_denied');
        await consenting(app, user, user.browser);
        const { page } = await app.begin({ response_type: 'x' }, user.browser);
        expect(page.url.searchParams.get('error')).to.equal('unsupported_response_type');
      });

      it('gets back from logout only someone who has allowed it', async () => {
        const own = new Browser();
        const { id_token } = await consenting(app, maker, own);
        const hinted = { post_logout_redirect_uri: BYE, id_token_hint: id_token };
        expect((await app.logout(own, hinted)).url.href).to.equal(BYE);
        for (const params of [hinted, { post_logout_redirect_uri: BYE }]) {
          for (const browser of [new Browser(), (await tenant.person(org)).browser]) {
            expect((await app.logout(browser, params)).heading).to.equal('You are signed out');
          }
        }
      });
    });
  }

  it('differs from the operator’s own third party, which gets its errors at once', async () => {
    const app = await tenant.app({ first_party: false });
    for (const params of FAULTY) expect(leaves((await app.begin(params)).page)).to.equal(true);
  });
});
