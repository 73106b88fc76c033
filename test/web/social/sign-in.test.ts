import { expect } from 'chai';
import { HOUR, moveClock } from '../../../src/platform/clock.ts';
import { App, ids } from '../../support/app.ts';
import { Browser } from '../../support/browser.ts';
import { enrolApp, nextCode } from '../../support/factors.ts';
import { newTenant } from '../../support/muster.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { addVendor, CODE_PAGE, typeCode } from '../../support/vendors.ts';
import { rejection } from '../../support/wait.ts';

describe('Social sign-in', () => {
  let tenant;
  let app;
  const vendors = {};
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
    for (const type of ['google', 'microsoft', 'github', 'oidc']) vendors[type] = await addVendor(tenant, type);
    vendors.trusted = await addVendor(tenant, 'oidc', { name: 'Trusted ID', trust_email: true });
  });

  const address = (domain = 'corp.example') => `${unique('ada')}@${domain}`;
  const usersAt = (email) => tenant.core.ok.get(`/users?email=${email}`);
  async function arrive(vendor, who, params, browser) {
    const begun = await app.begin(params, browser);
    return { ...begun, page: await vendor.press(begun.page, who) };
  }
  async function claimsOf({ page, redeem }) {
    expect(page.atApp, page.text).to.equal(true);
    return (await redeem(page)).claims();
  }
  const withCode = async (arrival, email) =>
    claimsOf({ ...arrival, page: await typeCode(tenant, arrival.page, email) });

  describe('proves an address only where the provider is its authority', () => {
    const CASES = [
      ['google', 'gmail.com', { hd: undefined }, true],
      ['google', 'corp.example', {}, true],
      ['google', 'corp.example', { hd: undefined }, false],
      ['google', 'corp.example', { email_verified: false }, false],
      ['google', 'notgmail.com', { hd: undefined }, false],
      ['microsoft', 'corp.example', {}, true],
      ['microsoft', 'corp.example', { xms_edov: false }, false],
      ['microsoft', 'corp.example', { xms_edov: undefined, email_verified: true }, false],
      ['microsoft', 'corp.example', { email: undefined }, false],
      ['github', 'corp.example', {}, false],
      ['oidc', 'corp.example', {}, false],
      ['trusted', 'corp.example', {}, true],
      ['trusted', 'corp.example', { email_verified: 'false' }, false],
    ];
    for (const [type, domain, claims, proves] of CASES) {
      const shown = Object.entries(claims).map((pair) => `${pair[0]}: ${pair[1]}`);
      it(`${[type, domain, ...shown].join(', ')}: ${proves ? 'at once' : 'by a code'}`, async () => {
        const vendor = vendors[type];
        const owner = await tenant.user({ email: address(domain), email_verified: true });
        const who = vendor.person(owner.email.toUpperCase(), claims);
        const first = await arrive(vendor, who);
        if (!proves) {
          expect(first.page.heading).to.equal(CODE_PAGE);
          // Nothing is linked meanwhile, so coming again asks again.
          expect((await first.browser.open(`${tenant.issuerUrl}/account`)).heading).to.equal('Sign in');
          expect(await tenant.muster.platform.db('social_links').where({ user_id: owner.id })).to.deep.equal([]);
        }
        const signedIn = await (proves ? claimsOf(first) : withCode(first, owner.email));
        expect(signedIn).to.deep.include({ sub: owner.id, amr: ['social', 'fed'], acr: 'urn:muster:acr:1fa' });
        await tenant.muster.mailbox.next(owner.email, new RegExp(`linked to ${vendor.name}`));

        const renamed = await claimsOf(await arrive(vendor, { ...who, email: address() }));
        expect(renamed).to.include({ sub: owner.id, email: owner.email });
      });
    }
  });

  it('makes an account with the name, and none before the code', async () => {
    const email = address();
    const arrival = await arrive(vendors.github, vendors.github.person(email, { name: 'Ada\nLovelace' }));
    expect(await usersAt(email)).to.deep.equal([]);
    expect(await withCode(arrival, email)).to.include({ email, email_verified: true, name: 'Ada Lovelace' });
  });

  it('knows a Microsoft user by tenant and object, and refuses a token from another tenant’s issuer', async () => {
    const { microsoft } = vendors;
    const [ada, other] = [microsoft.person(address()), microsoft.person(address())];
    const { sub } = await claimsOf(await arrive(microsoft, ada));
    expect((await claimsOf(await arrive(microsoft, { ...ada, sub: 'for another app' }))).sub).to.equal(sub);
    expect((await claimsOf(await arrive(microsoft, { ...other, oid: ada.oid }))).sub).not.to.equal(sub);
    const { page } = await arrive(microsoft, { ...ada, iss: other.iss });
    expect(page.heading).to.equal('The answer from Microsoft was not valid');
  });

  it('gives a second subject the account only by the code, and then ends the first one’s sign-ins', async () => {
    const { google } = vendors;
    const email = address();
    const [leaver, hire] = [google.person(email), google.person(email)];
    const first = await arrive(google, leaver, { scope: 'openid offline_access' });
    const tokens = await first.redeem(first.page);
    const second = await arrive(google, hire);
    expect(second.page.heading).to.equal(CODE_PAGE);
    const refreshed = await app.refresh(tokens);
    await withCode(second, email);
    expect((await rejection(app.refresh(refreshed))).error).to.equal('invalid_grant');
    expect((await arrive(google, leaver)).page.heading).to.equal(CODE_PAGE);
  });

  it('links nobody, and signs nobody out, before the account’s second factor', async () => {
    const { google } = vendors;
    const email = address();
    const [owner, other] = [google.person(email), google.person(email)];
    const { browser } = await arrive(google, owner);
    const { seed } = await enrolApp(await browser.open(`${tenant.issuerUrl}/enrol`));
    const isSignedIn = async () => (await tenant.apiFor(browser).get('/users/me')).status === 200;
    const halfway = await typeCode(tenant, (await arrive(google, other)).page, email);
    expect([await isSignedIn(), (await arrive(google, owner)).page.heading]).to.deep.equal([true, halfway.heading]);
    expect((await halfway.submit({ code: nextCode(seed) })).atApp).to.equal(true);
    expect([await isSignedIn(), (await arrive(google, other)).page.heading]).to.deep.equal([false, halfway.heading]);
  });

  it('does not let the mailbox’s owner vouch for a stranger by opening the link', async () => {
    const victim = await tenant.user({ email_verified: true });
    const stranger = await arrive(vendors.github, vendors.github.person(victim.email));
    const { link, code } = await tenant.muster.mailbox.next(victim.email, '/confirm-email');
    const own = await tenant.signedInBrowser(victim);
    expect((await own.open(link)).heading).to.equal('Go back to where you began');
    const csrf = (await own.open(`${tenant.issuerUrl}/account`)).value('csrf');
    const post = (path, fields) =>
      own.open(tenant.issuerUrl + path, { method: 'POST', body: new URLSearchParams({ csrf, ...fields }) });
    expect((await post('/confirm-email', { token: new URL(link).searchParams.get('token') })).heading).to.equal(
      'Go back to where you began',
    );
    expect((await post('/code', { proof: stranger.page.value('proof'), code })).status).to.equal(400);
    expect(await tenant.muster.platform.db('social_links').where({ user_id: victim.id })).to.deep.equal([]);
    // Where it was asked for, the link does what the code does.
    expect((await (await stranger.browser.open(link)).submit()).atApp).to.equal(true);
  });

  it('takes from a squatter the password, the sign-ins and the links', async () => {
    const { google, github } = vendors;
    const [email, browser, squatter] = [address(), new Browser(), github.person(address())];
    const { sub } = (await app.signUp({ email, password: PASSWORD }, {}, browser)).claims();
    const linked = await github.press(await browser.open(`${tenant.issuerUrl}/account`), squatter, 'Link: GitHub');
    expect(linked.done).to.equal('That account is linked.');
    expect((await claimsOf(await arrive(github, squatter))).sub).to.equal(sub);

    expect((await claimsOf(await arrive(google, google.person(email)))).sub).to.equal(sub);
    expect((await browser.open(`${tenant.issuerUrl}/account`)).heading).to.equal('Sign in');
    expect((await app.authorize({ email, password: PASSWORD })).page.atApp).to.equal(false);
    expect((await arrive(github, squatter)).page.heading).to.equal(CODE_PAGE);
  });

  it('never gives an operator’s account on a provider’s word, nor their powers unless those allow it', async () => {
    const { trusted } = vendors;
    const [operator, operators] = [await tenant.user({ email_verified: true }), await tenant.superAdminOrg()];
    await tenant.join(operators, operator, { scopes: ['owner'] });
    const arrival = await arrive(trusted, trusted.person(operator.email));
    expect(arrival.page.heading).to.equal(CODE_PAGE);
    expect(ids(await withCode(arrival, operator.email))).to.deep.equal([]);
    const api = tenant.apiFor(arrival.browser);
    expect((await api.get('/admin/tiers')).status).to.equal(403);
    expect((await arrival.browser.open(`${tenant.issuerUrl}/enrol`)).heading).to.equal('Sign in');
    await tenant.core.ok.patch(operators.path, { default_login_methods: ['password', 'social'] });
    expect((await api.get('/admin/tiers')).status).to.equal(200);
    await tenant.core.ok.patch(operators.path, { default_login_methods: null });
  });

  it('sends an address that must use SSO to its company, linked or not', async () => {
    const { google } = vendors;
    const org = await tenant.ssoOrg();
    const [linked, fresh] = [google.person(org.address()), google.person(org.address())];
    await claimsOf(await arrive(google, linked));
    await tenant.core.ok.patch(org.path, { sso: { only: true } });
    for (const who of [linked, fresh]) expect((await arrive(google, who)).page.heading).to.equal('Provider');
    expect(await usersAt(fresh.email)).to.deep.equal([]);
  });

  it('refuses a blocked user, and gives a deleted one’s subject a new account', async () => {
    const { google } = vendors;
    const who = google.person(address());
    const { sub } = await claimsOf(await arrive(google, who));
    await tenant.core.ok.patch(`/users/${sub}`, { status: 'blocked' });
    expect((await arrive(google, who)).page.status).to.equal(403);
    await tenant.core.ok.delete(`/users/${sub}`);
    expect((await claimsOf(await arrive(google, who))).sub).not.to.equal(sub);
  });

  it('keeps an invitation through a provider and its code', async () => {
    for (const vendor of [vendors.google, vendors.github]) {
      const [org, email] = [await tenant.org(), address()];
      const form = await new Browser().open((await tenant.invite(org, email)).link);
      const back = await vendor.press(form, vendor.person(email));
      const invitation = back.heading === CODE_PAGE ? await typeCode(tenant, back, email) : back;
      expect((await invitation.submit({}, 'Accept invitation')).heading).to.include('You have joined');
    }
  });

  it('takes an answer once, in time, and only in the browser that set out', async () => {
    const { google } = vendors;
    async function answerFor(browser) {
      google.as(google.person(address()));
      const { page } = await app.begin({}, browser);
      const body = new URLSearchParams({ csrf: page.value('csrf'), flow: page.value('flow') });
      const away = await browser.request(`${tenant.issuerUrl}/social/${google.id}`, { method: 'POST', body });
      return (await browser.request(away.headers.get('location'))).headers.get('location');
    }
    const [browser, other] = [new Browser(), new Browser()];
    expect((await other.open(await answerFor(browser))).status).to.equal(400);
    const swapped = (await answerFor(browser)).replace(google.id, vendors.trusted.id);
    expect((await browser.open(swapped)).status).to.equal(400);
    const late = await answerFor(browser);
    moveClock(HOUR);
    expect((await browser.open(late)).status).to.equal(400);
    const answer = await answerFor(browser);
    expect((await browser.open(answer)).atApp).to.equal(true);
    expect((await other.open(answer)).status).to.equal(400);
    expect((await other.open(`${tenant.issuerUrl}/account`)).heading).to.equal('Sign in');
  });

  it('remembers on the device which way was last used', async () => {
    const browser = new Browser();
    const marked = async () => {
      const { page } = await app.begin({ prompt: 'login' }, browser);
      return page.dom.querySelectorAll('.last-used').map((mark) => mark.parentNode.querySelector('button').text.trim());
    };
    expect(await marked()).to.deep.equal([]);
    await arrive(vendors.microsoft, vendors.microsoft.person(address()), {}, browser);
    expect(await marked()).to.deep.equal(['Continue with Microsoft']);
    await app.signIn(await tenant.user(), { prompt: 'login' }, browser);
    expect(await marked()).to.deep.equal(['Sign in']);
  });

  it('is not offered at a custom domain, nor by an organization that leaves it out', async () => {
    const org = await tenant.org();
    const there = await tenant.serveCustomDomain(
      org,
      await tenant.person(org, ['owner']),
      `${unique('login')}.example`,
    );
    const strict = await tenant.org({ default_login_methods: ['password'] });
    const pages = [
      [(await (await App.connect(there, app.client)).begin()).page, there],
      [(await app.begin({ org: strict.id })).page, tenant.issuerUrl],
    ];
    for (const [page, base] of pages) {
      expect(page.text).to.include('Sign in').and.not.include('Google');
      const body = new URLSearchParams({ csrf: page.value('csrf'), flow: page.value('flow') });
      expect(
        (await page.browser.open(`${base}/social/${vendors.google.id}`, { method: 'POST', body })).status,
      ).to.be.oneOf([403, 404]);
    }
  });

  describe('when the provider fails', () => {
    const at = (pattern, answer) => (path) => (pattern.test(path) ? answer : undefined);
    const denied = (path) => {
      const { pathname, searchParams: query } = new URL(path, 'http://localhost');
      const back = new URLSearchParams({
        error: 'access_denied',
        error_description: '<b>No</b>',
        state: query.get('state'),
      });
      return pathname.endsWith('authorize')
        ? [302, {}, { location: `${query.get('redirect_uri')}?${back}` }]
        : undefined;
    };
    const FAILURES = [
      ['google', 'is down from the start', at(/./, [503, {}]), 'Google cannot be reached', '503'],
      [
        'microsoft',
        'is down at its token endpoint',
        at(/token/, [502, 'Bad gateway']),
        'Microsoft cannot be reached',
        '502',
      ],
      [
        'google',
        'answers 200 with an error',
        at(/token/, [200, { error: 'invalid_grant' }]),
        'Google did not sign you in',
        'invalid_grant',
      ],
      [
        'github',
        'answers 200 with an error',
        at(/access_token/, [200, { error: 'bad_verification_code' }]),
        'GitHub did not sign you in',
        'bad_verification_code',
      ],
      ['github', 'limits its API', at(/emails/, [403, {}]), 'GitHub cannot be reached', '403'],
      [
        'github',
        'answers 200 with no user',
        at(/v3\/user$/, [200, { message: 'Oops' }]),
        'The answer from GitHub was not valid',
        'no user id',
      ],
      ['github', 'has no address', at(/emails/, [200, []]), 'GitHub gave no email address', 'Add one'],
      ['github', 'is told no by its user', denied, 'GitHub did not sign you in', '<b>No</b>'],
      [
        'oidc',
        'never answers',
        at(/token/, new Promise(() => {})),
        'Partner ID cannot be reached',
        'no answer within 10 seconds',
      ],
    ];
    afterEach(() => {
      for (const { habits } of Object.values(vendors)) habits.instead = undefined;
    });
    for (const [type, what, instead, heading, cause] of FAILURES) {
      it(`${type} ${what}: the page has the cause, and leads on to the app`, async () => {
        const vendor = vendors[type];
        vendor.habits.instead = instead;
        const { page, redeem } = await arrive(vendor, vendor.person(address()));
        expect([page.heading, page.status < 500], page.text).to.deep.equal([heading, true]);
        expect(page.text).to.include(cause);
        const { email, password, id } = await tenant.user();
        const form = await page.follow(page.dom.querySelector('main a.button').text.trim());
        expect((await redeem(await form.submit({ email, password }))).claims().sub).to.equal(id);
      });
    }
  });
});

describe('Social sign-in, where sign-up is by invitation', () => {
  it('makes an account only for whom the invitation names', async () => {
    const tenant = await newTenant();
    const google = await addVendor(tenant, 'google');
    await tenant.core.ok.patch('', { settings: { signup: 'invite_only' } });
    const { link } = await tenant.invite(await tenant.org(), 'guest@corp.example');
    const press = async (email) => google.press(await new Browser().open(link), google.person(email));
    expect((await press('stranger@corp.example')).status).to.equal(403);
    expect((await (await press('guest@corp.example')).submit()).heading).to.include('You have joined');
    expect(await tenant.core.ok.get('/users')).to.have.length(1);
  });
});
