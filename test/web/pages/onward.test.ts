import { expect } from 'chai';
import { HOUR, MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { pages } from '../../../src/server/routes.ts';
import { Browser } from '../../support/browser.ts';
import { enrolApp } from '../../support/factors.ts';
import { newTenant } from '../../support/muster.ts';
import { browserOf, visitor } from '../../support/showcase.ts';
import { PASSWORD } from '../../support/tenant.ts';
import { assertAtProvider } from '../../support/upstream.ts';

const APP = 'https://app.example.test/start?from=muster';

const wayOf = (page) => page.dom.querySelector('main a.button')?.getAttribute('href');
const linkTo = (page, label) =>
  page.dom
    .querySelectorAll('a')
    .find(({ text }) => text.trim() === label)
    ?.getAttribute('href');

describe('The way onward', () => {
  let tenant;
  let user;
  beforeEach(async () => {
    tenant = await newTenant();
    user = await tenant.user();
  });

  const startAt = (address, org) =>
    `${address}${address.includes('?') ? '&' : '?'}${new URLSearchParams({ iss: tenant.issuerUrl, ...(org && { org }) })}`;
  const setAppUrl = () => tenant.core.ok.patch('', { settings: { app_url: APP } });

  it('is on every notice and error that a page can give, and opens', async () => {
    const libraries = [
      '/interaction/x',
      '/authorize',
      '/authorize/x',
      '/device/x',
      '/logout/confirm',
      '/logout/success',
      '/nothing',
    ];
    const everyPage = [...pages, ...libraries.flatMap((path) => ['GET', 'POST'].map((method) => ({ method, path })))];
    const [titles, ways] = [new Set(), new Set()];
    for (const browser of [new Browser(), await browserOf(tenant, user)]) {
      const csrf = (await browser.open(`${tenant.issuerUrl}/forgot-password`)).value('csrf');
      for (const { method, path } of everyPage) {
        const url = tenant.issuerUrl + path.replace(/\{\w+\}/g, 'none');
        // Behind a gate, a stranger is sent to sign in whatever the page.
        const isGated = /^\/(console|portal\/organizations)\//.test(path);
        if (isGated && !browser.jar.getCookieStringSync(url).includes('muster_session')) continue;
        const attempts = isGated ? [{ csrf }] : [{ csrf, token: 'none' }, { csrf, flow: 'none' }, {}];
        for (const fields of attempts.map((each) => new URLSearchParams(each))) {
          const page = await (method === 'GET'
            ? browser.open(`${url}?${fields}`)
            : browser.open(url, { method, body: fields }));
          if (!page.heading || page.dom.querySelector('form')) continue;
          expect(wayOf(page), `${method} ${path}: ${page.heading}`).to.be.a('string');
          titles.add(page.heading);
          ways.add(wayOf(page).replace(/\?flow=.*/, ''));
        }
      }
      for (const way of ways) expect((await browser.open(way)).dom.querySelector('form, a'), way).to.exist;
    }
    expect([...titles]).to.include.members([
      'Page not found',
      'This form has expired',
      'This sign-in has expired',
      'This link has expired',
    ]);
  });

  it('from an expired or foreign request is initiate_login_uri, else app_url, else the app’s origin', async () => {
    const waysFrom = async (app) => {
      const { page, browser } = await app.begin({ org: 'acme' });
      await page.submit({ email: user.email, intent: 'magic_link' });
      const { link } = await tenant.muster.mailbox.next(user.email, '/magic-link');
      const foreign = await (await new Browser().open(link)).submit();
      moveClock(HOUR + MINUTE);
      const late = await page.submit({ email: user.email, password: PASSWORD });
      return [foreign, late, await browser.open(`${tenant.issuerUrl}/authorize/gone`)].map(wayOf);
    };
    const plain = await tenant.app();
    expect(await waysFrom(plain)).to.eql(Array(3).fill('https://app.example.test'));
    await setAppUrl();
    expect(await waysFrom(plain)).to.eql(Array(3).fill(startAt(APP, 'acme')));
    const initiate_login_uri = 'https://app.example.test/login';
    expect(await waysFrom(await tenant.app({ initiate_login_uri }))).to.eql(
      Array(3).fill(startAt(initiate_login_uri, 'acme')),
    );
  });

  it('is never an address that a stranger chose', async () => {
    await tenant.core.ok.patch('', { settings: { dynamic_registration: true } });
    const redirect_uri = 'https://stranger.test/callback';
    const body = JSON.stringify({ redirect_uris: [redirect_uri] });
    const registered = await fetch(`${tenant.issuerUrl}/register`, {
      method: 'POST',
      body,
      headers: { 'content-type': 'application/json' },
    });
    const query = {
      client_id: (await registered.json()).client_id,
      redirect_uri,
      response_type: 'code',
      scope: 'openid',
    };
    const browser = new Browser();
    expect((await browser.open(`${tenant.issuerUrl}/authorize?${new URLSearchParams(query)}`)).heading).to.equal(
      'Sign in',
    );
    const asked = await browser.open(`${tenant.issuerUrl}/authorize?${new URLSearchParams(query)}`);
    await (await asked.submit({ email: user.email, password: PASSWORD })).submit({}, 'Allow');
    const again = await browser.open(
      `${tenant.issuerUrl}/authorize?${new URLSearchParams({ ...query, prompt: 'login' })}`,
    );
    const handedOn = await (await new Browser().open(again.url)).submit({ email: user.email, password: PASSWORD });
    expect(wayOf(handedOn)).to.equal(`${tenant.issuerUrl}/account`);
    for (const path of ['/authorize/gone', `/interaction/gone?entrance=${redirect_uri}`])
      expect(wayOf(await (path.includes('?') ? new Browser() : browser).open(tenant.issuerUrl + path))).to.equal(
        `${tenant.issuerUrl}/account`,
      );
  });

  it('is the app, from an invitation, the portal, the account page and a provider’s tile', async () => {
    await setAppUrl();
    const org = await tenant.org();
    const person = await visitor(tenant);
    const { link } = await tenant.invite(org, person.email, { scopes: ['admin'] });
    expect(wayOf(await (await person.browser.open(link)).submit())).to.equal(startAt(APP, org.id));
    expect(wayOf(await person.browser.open(link))).to.equal(startAt(APP, org.id));
    expect(linkTo(await person.open(`/portal/organizations/${org.id}/members`), 'Go to the app')).to.equal(
      startAt(APP, org.id),
    );
    expect(linkTo(await person.open('/account'), 'Go to the app')).to.equal(startAt(APP));

    const connected = await tenant.ssoOrg();
    const arrived = await assertAtProvider(await new Browser().open(connected.sso.redirect_uri), {
      email: connected.address(),
    });
    expect(arrived.url.href).to.equal(startAt(APP, connected.id));
  });

  it('keeps an enrolment through a new sign-in and a reload, and never shows its key again', async () => {
    const browser = await browserOf(tenant, user);
    moveClock(HOUR);
    const page = await (await browser.open(`${tenant.issuerUrl}/enrol`)).submit({ password: PASSWORD });
    const seedOf = ({ dom }) => dom.querySelector('#seed').text;
    expect(seedOf(await browser.open(page.url))).to.equal(seedOf(page));
    await enrolApp(page);
    expect(seedOf(await browser.open(page.url))).not.to.equal(seedOf(page));
  });

  it('from prompt=select_account is the account that is signed in, or another', async () => {
    const [app, other, browser] = [await tenant.app(), await tenant.user(), await browserOf(tenant, user)];
    const same = await app.begin({ prompt: 'select_account' }, browser);
    expect((await same.redeem(await same.page.submit({}, `Continue as ${user.email}`))).claims().sub).to.equal(user.id);
    const { page, redeem } = await app.begin({ prompt: 'select_account' }, browser);
    const form = await page.follow('Switch account');
    expect((await redeem(await form.submit({ email: other.email, password: PASSWORD }))).claims().sub).to.equal(
      other.id,
    );
  });
});
