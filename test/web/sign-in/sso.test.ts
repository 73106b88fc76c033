import { expect } from 'chai';
import { toAssertion } from '../../../src/model/openid/protocol.ts';
import { MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { App, ids } from '../../support/app.ts';
import { Browser } from '../../support/browser.ts';
import { enrolApp } from '../../support/factors.ts';
import { newTenant } from '../../support/muster.ts';
import { freePort } from '../../support/processes.ts';
import { startReceiver } from '../../support/receiver.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { assertAtProvider } from '../../support/upstream.ts';
import { rejection } from '../../support/wait.ts';

describe('Signing in through an organization’s provider', () => {
  let tenant;
  let core;
  let app;
  let org;
  let email;
  before(async () => {
    tenant = await newTenant();
    core = tenant.core;
    app = await tenant.app();
  });
  beforeEach(async () => {
    org = await tenant.ssoOrg({}, { default_member_scopes: ['staff'] });
    email = org.address();
  });

  const setSso = (sso) => core.ok.patch(org.path, { sso });
  const failures = async () =>
    (await tenant.events({ org_id: org.id, event_types: 'organization.sso.failed' })).map(({ data }) => data.reason);
  const members = () => core.ok.get(`${org.path}/members`);

  it('makes an account and a member, and knows them again by subject', async () => {
    const claims = (await app.signInBySso(email.toUpperCase(), { sub: 's1', name: 'Grace' })).claims();
    expect(claims).to.include({ email, email_verified: true, name: 'Grace' });
    expect(claims.organizations[0]).to.deep.include({ id: org.id, scopes: ['staff'] });
    expect(await tenant.eventTypes({ org_id: org.id, event_types: 'organization.membership.*' })).to.have.length(1);
    expect((await app.signInBySso(org.address(), { sub: 's1' })).claims().sub).to.equal(claims.sub);
  });

  it('is where org= goes, except for a guest, and is asked for a fresh sign-in when the app is', async () => {
    const guest = await tenant.user();
    await tenant.join(org, guest);
    await setSso({ only: true });
    const { page, browser } = await app.begin({ org: org.slug, prompt: 'login' });
    expect([page.heading, page.text.includes('prompt=login')]).to.deep.equal(['Provider', true]);
    expect((await app.signIn(guest, { org: org.id }, browser)).claims().org_id).to.equal(org.id);
    expect((await app.signIn(guest, { org: org.id, login_hint: guest.email })).claims().org_id).to.equal(org.id);
  });

  it('takes in someone who is signed in another way when they ask for the organization', async () => {
    const user = await tenant.user({ email });
    const browser = new Browser();
    expect(ids((await app.signIn(user, {}, browser)).claims())).to.deep.equal([]);
    expect((await app.signInBySso(email, {}, { org: org.id }, browser)).claims()).to.include({
      sub: user.id,
      org_id: org.id,
    });
  });

  it('gives no account, old or new, for an address outside the verified domains', async () => {
    const victim = await tenant.user();
    const claimedOnly = `${unique('claimed')}.example`;
    await core.ok.post(`${org.path}/sso/domains`, { domain: claimedOnly });
    await app.signInBySso(email, { sub: 'linked' });
    const users = await core.ok.get('/users?limit=100');
    const outside = [
      victim.email,
      'new@example.com',
      `a@${claimedOnly}`,
      `a@sub.${org.domain}`,
      (await tenant.ssoOrg()).address(),
      undefined,
    ];
    for (const asserted of outside) {
      const { page } = await app.authorizeBySso(email, { sub: 'linked', email: asserted });
      expect([page.status, page.heading]).to.deep.equal([403, 'This address cannot sign in here']);
    }
    expect(await core.ok.get('/users?limit=100')).to.deep.equal(users);
    expect(await failures()).to.deep.equal(outside.map(() => 'address'));
    expect((await (await app.begin()).page.submit({ email: `a@${claimedOnly}` })).heading).to.equal('Sign in');
  });

  it('allows for what Entra ID and Google send', async () => {
    expect(
      (await app.signInBySso(email, { sub: 'no mailbox', email: undefined, preferred_username: email })).claims().email,
    ).to.equal(email);
    for (const claims of [{ email_verified: false }, { email_verified: 'false' }, { xms_edov: false }]) {
      expect((await app.authorizeBySso(org.address(), claims)).page.status).to.equal(403);
    }
    const google = { iss: 'https://accounts.google.com', sub: '1', email, email_verified: true };
    expect(toAssertion(org.sso, { ...google, hd: org.domain }).email).to.equal(email);
    expect(() => toAssertion(org.sso, google)).to.throw('Workspace');
  });

  it('shows the provider’s claims as short text, without anything that holds a token', () => {
    const hidden = { nonce: 'n', at_hash: 'h', access_token: 't', _claim_sources: { one: { access_token: 't' } } };
    const { attributes } = toAssertion(org.sso, {
      sub: 's',
      groups: ['a', 'b'],
      exp: 1,
      bio: 'x'.repeat(999),
      ...hidden,
    });
    expect(attributes).to.deep.equal({ sub: 's', groups: 'a, b', exp: '1', bio: 'x'.repeat(300) });
  });

  it('takes a squatted account from its squatter, and leaves a proven one as it is', async () => {
    const browser = new Browser();
    const squatted = await app.signUp({ email, password: PASSWORD }, { scope: 'openid offline_access' }, browser);
    await enrolApp(await browser.open(`${tenant.issuerUrl}/enrol`));
    expect((await app.signInBySso(email)).claims().sub).to.equal(squatted.claims().sub);
    expect((await rejection(app.refresh(squatted))).error).to.equal('invalid_grant');
    expect((await app.authorize({ email, password: PASSWORD })).page.atApp).to.equal(false);
    expect((await browser.open(`${tenant.issuerUrl}/account`)).heading).to.equal('Sign in');

    const proven = await tenant.user({ email: org.address() });
    await app.signInBySso(proven.email);
    await app.signIn(proven);
  });

  it('does not carry links or sign-ins over to another provider', async () => {
    await setSso({ only: true });
    const before = await app.signInBySso(email, { sub: 'same' });
    await setSso({ oidc: org.upstream.register(org.sso.redirect_uri) });
    expect((await app.signInBySso(org.address(), { sub: 'same' })).claims().sub).not.to.equal(before.claims().sub);
    expect((await app.refresh(before)).claims().organizations_step_up).to.deep.equal([org.id]);
  });

  it('is the only way in for a bound address: not by password, sign-up, reset, an old link or a change of address', async () => {
    const user = await tenant.user({ email });
    const moved = await tenant.user();
    const { page: form, browser } = await app.begin();
    await form.submit({ email }, 'Email me a sign-in link');
    await (await form.follow('Forgot your password?')).submit({ email });
    const oldLink = async (path) => browser.open((await tenant.muster.mailbox.next(email, path)).link);
    const [magic, reset] = [await oldLink('/magic-link'), await oldLink('/reset-password')];
    await setSso({ only: true });
    moveClock(MINUTE);
    const newAddress = (await core.ok.patch(`/users/${moved.id}`, { email: org.address() })).email;
    for (const page of [
      await form.submit({ email, password: PASSWORD }),
      await form.submit({ email: newAddress, password: PASSWORD }),
      await form.submit({ email }, 'Email me a sign-in link'),
      await (await form.follow('Sign up')).submit({ email: org.address(), password: PASSWORD }),
      await (await form.follow('Forgot your password?')).submit({ email }),
      await magic.submit(),
      await reset.submit({ password: `new ${PASSWORD}` }),
    ]) {
      expect(page.heading).to.equal('Provider');
    }
    expect(await core.ok.get(`/users/${user.id}/sessions`)).to.deep.equal([]);
    await core.ok.patch(org.path, { status: 'suspended' });
    await app.signIn(user);
  });

  it('adds nobody without jit, past the seat limit or while suspended, and lifts no suspension', async () => {
    const { sub } = (await app.signInBySso(email)).claims();
    await core.ok.patch(`${org.path}/members/${sub}`, { status: 'suspended' });
    expect(ids((await app.signInBySso(email)).claims())).to.deep.equal([]);
    await core.ok.patch(org.path, { max_members: 1 });
    expect((await app.authorizeBySso(org.address())).page.status).to.equal(409);
    await core.ok.patch(org.path, { max_members: null, status: 'suspended' });
    expect((await app.authorizeBySso(org.address())).page.heading).to.equal('You have no account yet');
    await app.signInBySso((await tenant.user({ email: org.address() })).email);
    await core.ok.patch(org.path, { status: 'active', sso: { jit: false } });
    await app.signInBySso(org.address());
    expect((await members()).map(({ member_id }) => member_id)).to.deep.equal([sub]);
    await core.ok.patch(`/users/${sub}`, { status: 'blocked' });
    expect((await app.authorizeBySso(email)).page.heading).to.equal('This account is blocked');
  });

  it('carries an invitation through, and joins on the invitation’s terms', async () => {
    const { link } = await tenant.invite(org, email, { scopes: ['admin'] });
    const question = await assertAtProvider(await (await new Browser().open(link)).submit(), { email });
    await question.submit({}, 'Accept invitation');
    expect((await members())[0].scopes).to.deep.equal(['admin']);
  });

  it('takes an answer once, from the browser that set out, at its own connection', async () => {
    const answerFor = async (browser) => {
      const { page } = await app.begin({ org: org.id, login_hint: email }, browser);
      const body = new URLSearchParams({ claims: JSON.stringify({ email }) });
      const resume = (await browser.request(page.url, { method: 'POST', body })).headers.get('location');
      return (await browser.request(resume)).headers.get('location');
    };
    const browser = new Browser();
    const answer = await answerFor(browser);
    expect((await new Browser().open(answer)).status).to.equal(400);
    expect(
      (await browser.open((await answerFor(browser)).replace(org.sso.id, (await tenant.ssoOrg()).sso.id))).status,
    ).to.equal(400);
    expect(await members()).to.deep.equal([]);
    expect((await browser.open(answer)).atApp).to.equal(true);
    expect((await browser.open(answer)).status).to.equal(400);
  });

  it('says what went wrong, on a page and in an event', async () => {
    const refused = (
      await app.authorizeBySso(email, { error: 'access_denied', error_description: 'Not <b>assigned</b>' })
    ).page;
    expect(refused.text).to.include('Your provider refused the sign-in').and.include('Not <b>assigned</b>');

    const { secret } = await core.ok.post(`${org.path}/sso/rotate-secret`);
    expect((await app.authorizeBySso(email)).page.text).to.include('invalid_client');
    org.upstream.setSecret(org.oidc.client_id, secret);
    await app.signInBySso(email);

    const huge = await startReceiver((response) =>
      response.writeHead(200, { 'content-type': 'application/json' }).end(' '.repeat(2_000_000)),
    );
    for (const [issuer, cause] of [
      [`http://127.0.0.1:${await freePort()}`, 'ECONNREFUSED'],
      [huge.url, 'larger than'],
    ]) {
      await setSso({ oidc: { issuer } });
      expect((await app.begin({ org: org.id })).page.text)
        .to.include('cannot be reached')
        .and.include(cause);
    }
    expect(await failures()).to.deep.equal(['refused', 'refused', 'unreachable', 'unreachable']);
  });

  it('sends nobody to a provider that is not set up, unless they may use nothing else', async () => {
    const user = await tenant.user({ email });
    await tenant.join(org, user);
    await setSso({ oidc: null });
    expect((await app.signIn(user, { org: org.id })).claims().org_id).to.equal(org.id);
    expect((await app.authorize({ email, password: 'not the password' })).page.alert).to.include('incorrect');
    expect(await failures()).to.deep.equal([]);

    await setSso({ only: true });
    expect((await app.authorize(user)).page.status).to.equal(400);
    expect(await failures()).to.deep.equal(['unconfigured']);
  });

  it('works from a custom domain', async () => {
    const owner = await tenant.person(org, ['owner']);
    const site = await tenant.serveCustomDomain(org, owner, `auth.${org.domain}`);
    const there = await App.connect(site, app.client);
    expect((await there.signInBySso(email)).claims().org_id).to.equal(org.id);
  });
});
