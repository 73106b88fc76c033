import { expect } from 'chai';
import { inIssuer } from '../../../src/model/issuers/model.ts';
import { transact } from '../../../src/platform/work.ts';
import { makeOperator } from '../../../src/web/console/operators.ts';
import { expectRefusal } from '../../support/api.ts';
import { ids } from '../../support/app.ts';
import { Browser } from '../../support/browser.ts';
import { enrolApp, nextCode, openEnrolment, Passkey } from '../../support/factors.ts';
import { newTenant } from '../../support/muster.ts';
import { PASSWORD } from '../../support/tenant.ts';
import { assertAtProvider } from '../../support/upstream.ts';
import { addVendor, typeCode } from '../../support/vendors.ts';
import { rejection } from '../../support/wait.ts';

describe('Each organization’s rules', () => {
  let tenant;
  let app;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
  });

  const MFA = { security: { mfa_required: true } };
  const mailed = async (browser, email, path) => browser.open((await tenant.muster.mailbox.next(email, path)).link);

  describe('against every way of signing in', () => {
    // Each way takes the sign-in form and comes back at the app. `home` holds the user's domain.
    const password = (form, user) => form.submit({ email: user.email, password: PASSWORD });
    const magicLink = async (form, { email }) => {
      await form.submit({ email }, 'Email me a sign-in link');
      return (await mailed(form.browser, email, '/magic-link')).submit();
    };
    const reset = async (form, { email }) => {
      await (await form.follow('Forgot your password?')).submit({ email });
      return (await mailed(form.browser, email, '/reset-password')).submit({ password: `new ${PASSWORD}` });
    };
    const sso = async (form, { email }) => assertAtProvider(await form.submit({ email }), { email });
    const mailedCode = async (form, { email }) =>
      typeCode(tenant, await form.submit({ email }, 'Email me a sign-in link'), email, '/magic-link');
    const social = (form, user) => google.press(form, user.atGoogle);
    const socialByMail = async (form, { email }) =>
      typeCode(tenant, await github.press(form, github.person(email)), email);
    const withCode = (first) => async (form, user) => (await first(form, user)).submit({ code: nextCode(user.seed) });

    const WAYS = {
      password: { go: password, amr: ['pwd'], opens: 'open passwordOnly home guestOf superAdmin' },
      'password reset': { go: reset, amr: ['pwd'], opens: 'open passwordOnly home guestOf superAdmin' },
      'magic link': { go: magicLink, amr: ['email'], opens: 'open linkOnly home guestOf superAdmin' },
      SSO: { go: sso, amr: ['fed'], opens: 'open linkOnly home guestOf homeOnly homeTrusting homePasswordOnly' },
      'mailed code': { go: mailedCode, amr: ['email'], opens: 'open linkOnly home guestOf superAdmin' },
      social: { go: social, amr: ['social', 'fed'], opens: 'open socialOnly home guestOf' },
      'social, proved by mail': { go: socialByMail, amr: ['social', 'fed'], opens: 'open socialOnly home guestOf' },
      'social and code': {
        go: withCode(social),
        factor: 'app',
        amr: ['social', 'fed', 'otp', 'mfa'],
        opens: 'open mfa socialOnly home guestOf homeMfa homeTrusting',
      },
      passkey: {
        go: (form, user) => user.passkey.use(form),
        factor: 'passkey',
        amr: ['pop', 'user', 'mfa'],
        opens: 'open mfa passkeyOnly home guestOf superAdmin homeMfa homeTrusting',
      },
      'password and code': {
        go: withCode(password),
        factor: 'app',
        amr: ['pwd', 'otp', 'mfa'],
        opens: 'open mfa passwordOnly home guestOf superAdmin homeMfa homeTrusting',
      },
      'magic link and code': {
        go: withCode(magicLink),
        factor: 'app',
        amr: ['email', 'otp', 'mfa'],
        opens: 'open mfa linkOnly home guestOf superAdmin homeMfa homeTrusting',
      },
      'SSO and code': {
        go: withCode(sso),
        factor: 'app',
        amr: ['fed', 'otp', 'mfa'],
        opens: 'open mfa linkOnly home guestOf homeOnly homeMfa homeTrusting homePasswordOnly',
      },
    };
    for (const way of ['password', 'password reset', 'password and code']) WAYS[way].opens += ' homePasswordOnly';

    const HOME_RULES = {
      homeOnly: { sso: { only: true } },
      homeMfa: MFA,
      homeTrusting: { ...MFA, sso: { trust_mfa: true } },
      homePasswordOnly: { default_login_methods: ['password'] },
    };
    const NO_RULES = {
      sso: { only: false, trust_mfa: false },
      security: { mfa_required: false },
      default_login_methods: null,
    };

    let orgs;
    let google;
    let github;
    before(async () => {
      [google, github] = [await addVendor(tenant, 'google'), await addVendor(tenant, 'github')];
      await tenant.core.ok.patch('', { settings: { mailed_codes: true } });
      orgs = {
        open: await tenant.org(),
        mfa: await tenant.org(MFA),
        passwordOnly: await tenant.org({ default_login_methods: ['password'] }),
        linkOnly: await tenant.org({ default_login_methods: ['magic_link'] }),
        socialOnly: await tenant.org({ default_login_methods: ['social'] }),
        passkeyOnly: await tenant.org({ default_login_methods: ['passkey'] }),
        guestOf: await tenant.ssoOrg({ only: true }),
        otherTrusting: await tenant.ssoOrg({ trust_mfa: true }, { ...MFA, default_login_methods: ['passkey'] }),
        superAdmin: await tenant.superAdminOrg(),
        home: await tenant.ssoOrg(),
      };
      WAYS.passkey.opens += ' otherTrusting';
    });

    for (const [name, way] of Object.entries(WAYS)) {
      it(`${name} opens exactly the organizations whose rule it meets`, async () => {
        const user = await tenant.user({ email: orgs.home.address() });
        // Linked before they are an operator, which would take a mailed code.
        user.atGoogle = google.person(user.email);
        if (name.startsWith('social')) await social((await app.begin()).page, user);
        if (way.factor) {
          const page = await openEnrolment(tenant, user, new Browser());
          user.passkey = new Passkey();
          Object.assign(user, way.factor === 'app' ? await enrolApp(page) : { shown: await user.passkey.create(page) });
        }
        for (const org of Object.values(orgs)) await tenant.join(org, user);
        const { page, redeem } = await app.begin();
        let tokens = await redeem(await way.go(page, user));
        const claims = tokens.claims();
        expect(claims).to.deep.include({ amr: way.amr, acr: `urn:muster:acr:${way.factor ? 2 : 1}fa` });

        const opened = Object.keys(orgs).filter((key) => ids(claims).includes(orgs[key].id));
        expect([...ids(claims), ...claims.organizations_step_up]).to.have.members(
          Object.values(orgs).map(({ id }) => id),
        );
        expect(
          (await tenant.apiFor(tokens).ok.get('/organizations')).map(({ organization }) => organization.id),
        ).to.deep.equal(ids(claims));
        for (const [rule, changes] of Object.entries(HOME_RULES)) {
          await tenant.core.ok.patch(orgs.home.path, changes);
          tokens = await app.refresh(tokens);
          if (ids(tokens.claims()).includes(orgs.home.id)) opened.push(rule);
          await tenant.core.ok.patch(orgs.home.path, NO_RULES);
        }
        expect(opened).to.have.members(way.opens.split(' '));
      });
    }
  });

  it('show a user of three organizations each one exactly when its rule is met', async () => {
    const [open, strict, federated] = [await tenant.org(), await tenant.org(MFA), await tenant.ssoOrg()];
    const user = await tenant.user({ email: federated.address() });
    for (const org of [open, strict, federated]) await tenant.join(org, user);
    const browser = new Browser();
    const first = await app.signIn(user, {}, browser);
    const seen = async (tokens) => {
      const views = await app.everywhere(tokens);
      const distinct = new Set(
        views.map((claims) => JSON.stringify([ids(claims), claims.organizations_step_up ?? null])),
      );
      expect(distinct.size).to.equal(1);
      return JSON.parse([...distinct][0]);
    };
    expect(await seen(first)).to.deep.equal([[open.id, federated.id], [strict.id]]);

    await tenant.core.ok.patch(federated.path, { sso: { only: true } });
    const tightened = await app.refresh(first);
    expect(await seen(tightened)).to.deep.equal([[open.id], [strict.id, federated.id]]);
    expect((await tenant.core.ok.get(`/users/${user.id}/claims`)).excluded.map(({ reason }) => reason)).to.deep.equal([
      'mfa_required',
      'sso_required',
    ]);
    expect((await rejection(app.refresh(tightened, { org: strict.id }))).error).to.equal('invalid_target');
    expect((await app.begin({ org: strict.id, prompt: 'none' }, browser)).page.url.searchParams.get('error')).to.equal(
      'interaction_required',
    );
    for (const api of [tenant.apiFor(tightened), tenant.apiFor(browser)])
      expectRefusal(await api.get(strict.path), 403, 'access_denied');

    expect((await app.signInBySso(user.email, {}, { org: federated.slug }, browser)).claims().org_id).to.equal(
      federated.id,
    );
    expect(await seen(await app.signIn(user, {}, browser))).to.deep.equal([[open.id, federated.id], [strict.id]]);

    const { page, redeem } = await app.begin({ org: strict.id }, browser);
    const stepped = await redeem(await (await enrolApp(page)).shown.follow('Continue'));
    expect(stepped.claims()).to.deep.include({
      org_id: strict.id,
      amr: ['pwd', 'fed', 'otp', 'mfa'],
      sid: first.claims().sid,
    });
    expect(await seen(await app.signIn(user, {}, browser))).to.deep.equal([[open.id, strict.id, federated.id], null]);
    expect(await seen(await app.refresh(tightened))).to.deep.equal([[open.id], [strict.id, federated.id]]);
  });

  it('let a user who must begin at their provider step up with a password for another organization', async () => {
    const home = await tenant.ssoOrg({ only: true });
    const user = await tenant.user({ email: home.address() });
    const other = await tenant.orgOf(user, { default_login_methods: ['password'] });
    const { page, redeem } = await app.authorizeBySso(user.email, {}, { org: other.id });
    expect(page.text).to.include('Confirm that it is you').and.not.include('Email me');
    expect((await redeem(await page.submit({ password: PASSWORD }))).claims()).to.deep.include({
      org_id: other.id,
      amr: ['fed', 'pwd'],
    });
  });

  it('step up for acr_values, with the factor that the user has', async () => {
    const user = await tenant.user();
    const browser = new Browser();
    await app.signIn(user, {}, browser);
    const { seed } = await enrolApp(await openEnrolment(tenant, user, new Browser()));
    const { page, redeem } = await app.begin({ acr_values: 'urn:muster:acr:2fa' }, browser);
    expect((await redeem(await page.submit({ code: nextCode(seed) }))).claims().acr).to.equal('urn:muster:acr:2fa');
  });

  it('offer only an organization’s own methods, refuse the others, and enrol a passkey where nothing else will do', async () => {
    const user = await tenant.user();
    const linkOnly = await tenant.orgOf(user, { default_login_methods: ['magic_link'] });
    const { page } = await app.begin({ org: linkOnly.id });
    expect(page.dom.querySelector('[name=password]')).to.equal(null);
    expect((await page.submit({ email: user.email, password: PASSWORD })).status).to.equal(403);

    const browser = new Browser();
    await app.signIn(user, {}, browser);
    const passkeyOnly = await tenant.orgOf(user, { default_login_methods: ['passkey'] });
    const stepping = await app.begin({ org: passkeyOnly.id }, browser);
    expect(
      (await stepping.redeem(await (await new Passkey().create(stepping.page)).follow('Continue'))).claims().org_id,
    ).to.equal(passkeyOnly.id);
  });

  it('do not bind agents', async () => {
    const agent = await tenant.agent();
    const org = await tenant.orgOf(agent, { ...MFA, default_login_methods: ['passkey'] });
    expect(ids(await agent.access(await agent.clientCredentials()))).to.deep.equal([org.id]);
  });

  it('keep a customer’s provider out of an operator’s powers and factors', async () => {
    const home = await tenant.ssoOrg({ trust_mfa: true });
    const operator = await tenant.user({ email: home.address() });
    await tenant.join(await tenant.superAdminOrg(), operator, { scopes: ['owner'] });
    const browser = new Browser();
    await app.signInBySso(operator.email, {}, {}, browser);
    expectRefusal(await tenant.apiFor(browser).get('/admin/organizations'), 403, 'access_denied');
    expect((await browser.open(`${tenant.issuerUrl}/enrol`)).heading).to.equal('Sign in');
  });

  it('take away what a customer’s provider enrolled, once its user becomes an operator', async () => {
    const home = await tenant.ssoOrg();
    const [planted, own] = [await tenant.user({ email: home.address() }), await tenant.user()];
    const browser = new Browser();
    await app.signInBySso(planted.email, {}, {}, browser);
    const [plantedKey, ownKey] = [new Passkey(), new Passkey()];
    await plantedKey.create(await browser.open(`${tenant.issuerUrl}/enrol`));
    await ownKey.create(await openEnrolment(tenant, own, new Browser()));
    for (const user of [planted, own]) await tenant.join(await tenant.superAdminOrg(), user, { scopes: ['owner'] });
    expectRefusal(await tenant.apiFor(browser).get('/admin/organizations'), 401, 'unauthorized');
    expect((await plantedKey.use((await app.begin()).page)).atApp).to.equal(false);
    expect((await ownKey.use((await app.begin()).page)).atApp).to.equal(true);
  });

  it('let someone with no passkey into an organization that takes nothing else, by making one', async () => {
    const org = await tenant.org({ default_login_methods: ['passkey'] });
    const { link, email_invited: email } = await tenant.invite(org, 'first-passkey@example.com');
    const invited = await (await new Browser().open(link)).submit({ email, password: PASSWORD });
    expect((await invited.submit()).status).to.equal(200);
    const { page, redeem } = await app.begin({ org: org.id });
    expect(page.dom.querySelector('[name=password]')).to.equal(null);
    const enrolment = await (await page.follow('No passkey yet? Start another way')).submit({
      email,
      password: PASSWORD,
    });
    expect((await redeem(await (await new Passkey().create(enrolment)).follow('Continue'))).claims().org_id).to.equal(
      org.id,
    );
  });

  it('do not send a guest who is signed in to a provider that does not know them', async () => {
    const org = await tenant.ssoOrg();
    const guest = await tenant.person(org);
    expect((await app.begin({ org: org.id, prompt: 'login' }, guest.browser)).page.heading).to.equal('Sign in');
  });

  it('let a new operator whose address is bound to a provider set their password, after signing in there', async () => {
    const email = (await tenant.ssoOrg({ only: true })).address();
    const link = await transact(tenant.muster.platform, async (work) =>
      makeOperator(inIssuer(work, await work.db('issuers').where({ id: tenant.issuerId }).first()), email),
    );
    const browser = new Browser();
    const again = await assertAtProvider(await (await browser.open(link)).submit({ password: PASSWORD }), { email });
    await assertAtProvider(await again.submit({ password: PASSWORD }), { email });
    const stepUp = await browser.open(`${tenant.issuerUrl}/account/step-up?org=super-admin`);
    await stepUp.submit({ email, password: PASSWORD });
    expect((await tenant.apiFor(browser).get('/admin/organizations')).status).to.equal(200);
  });
});
