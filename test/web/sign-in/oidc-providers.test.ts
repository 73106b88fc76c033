import { expect } from 'chai';
import { CLIENT, startProvider } from '../../support/habits.ts';
import { newTenant } from '../../support/muster.ts';
import { openSetupLink } from '../../support/showcase.ts';
import { unique } from '../../support/tenant.ts';

describe('An OpenID provider', () => {
  let tenant;
  let app;
  let org;
  let email;
  let provider;
  before(async () => {
    tenant = await newTenant();
    [app, org] = [await tenant.app(), await tenant.ssoOrg()];
  });
  beforeEach(() => {
    email = org.address();
  });

  async function connect({ id_token = { email }, ...habits } = {}, oidc = () => ({})) {
    provider = await startProvider({ ...habits, id_token: { sub: unique('subject'), ...id_token } });
    await tenant.core.ok.patch(org.path, { sso: { oidc: null } });
    await tenant.core.ok.patch(org.path, { sso: { oidc: { issuer: provider.issuer, ...CLIENT, ...oidc(provider) } } });
  }
  async function signIn() {
    const { page, redeem } = await app.begin({ org: org.id });
    expect(page.atApp, page.text).to.equal(true);
    return (await redeem(page)).claims();
  }
  async function expectRefused(...words) {
    const { page } = await app.begin({ org: org.id });
    for (const word of words) expect(page.text).to.include(word);
    expect(await tenant.core.ok.get(`/users?email=${email}`)).to.deep.equal([]);
  }

  describe('gives the first address on a verified domain,', () => {
    const elsewhere = 'ada@brand.example.org';
    const shapes = {
      'as Entra ID does with mail on another domain': () => ({
        id_token: { email: elsewhere, preferred_username: email },
      }),
      'and with mail that it disowns': () => ({ id_token: { email: org.address(), xms_edov: false, upn: email } }),
      'as AD FS does, whose userinfo refuses its own token': () => ({
        issuerPath: '/adfs',
        userinfo: 401,
        id_token: { upn: email, unique_name: 'CORP\\ada' },
      }),
      'with a sign-in name that is no address': () => ({ id_token: { preferred_username: 'ada', unique_name: email } }),
      'from a list': () => ({ id_token: { emails: [elsewhere, email] } }),
      'from userinfo before a sign-in name': () => ({ id_token: { upn: org.address() }, userinfo: { email } }),
      'though userinfo is down': () => ({ id_token: { upn: email }, userinfo: 503 }),
    };
    for (const [name, shape] of Object.entries(shapes)) {
      it(name, async () => {
        await connect(shape());
        expect((await signIn()).email).to.equal(email);
      });
    }
  });

  it('does not rename someone because userinfo is down', async () => {
    await connect({ id_token: { preferred_username: org.address() }, userinfo: { email } });
    const { sub } = await signIn();
    for (const userinfo of [503, 401]) {
      provider.habits.userinfo = userinfo;
      expect(await signIn()).to.include({ sub, email });
    }
  });

  it('makes and links no account by a sign-in name while userinfo, which may know better, is down', async () => {
    await connect({ id_token: { preferred_username: email }, userinfo: 503 });
    await expectRefused('cannot be reached', 'Userinfo');
  });

  it('is refused for userinfo about someone else, or a deleted user’s tombstone', async () => {
    await connect({ id_token: {}, userinfo: { sub: 'another', email } });
    await expectRefused('someone else');
    await connect({ id_token: { upn: '0123456789abcdef'.repeat(2) + email } });
    await expectRefused('no email address');
  });

  it('is believed about an address that it calls unverified only with trust_email', async () => {
    const id_token = { email, email_verified: false, preferred_username: email };
    await connect({ issuerPath: '/realms/corp', id_token });
    await expectRefused('not verified', 'trust_email');
    await connect({ id_token }, () => ({ trust_email: true }));
    expect(await signIn()).to.include({ email, email_verified: true });
    await connect({ id_token: { ...id_token, email: 'ada@elsewhere.example', preferred_username: 'ada' } }, () => ({
      trust_email: true,
    }));
    expect((await app.begin({ org: org.id })).page.text).to.include('not one of the organization’s verified domains');
  });

  it('gives a name and its parts, from the ID token or userinfo, and replaces none', async () => {
    const parts = { given_name: 'Ada', family_name: 'King' };
    await connect({ id_token: { email, ...parts } });
    expect(await signIn()).to.include({ ...parts, name: 'Ada King' });
    await connect({ id_token: { email: org.address(), name: 'Lady King' }, userinfo: parts });
    expect(await signIn()).to.include({ ...parts, name: 'Lady King' });

    for (const [profile, after] of [
      [{}, { ...parts, name: 'Ada King' }],
      [{ name: 'Ada King' }, { ...parts, name: 'Ada King' }],
      [{ name: 'Countess' }, { name: 'Countess' }],
    ]) {
      const user = await tenant.user({ email: org.address(), profile });
      await connect({ id_token: { email: user.email, ...parts } });
      await signIn();
      expect((await tenant.core.ok.get(`/users/${user.id}`)).profile).to.deep.equal(after);
    }
  });

  it('is sent the secret in the other way once, unless the way is set', async () => {
    const refusals = [
      undefined,
      [400, { error: 'invalid_request' }],
      [401, { error: 'invalid_client' }, { 'www-authenticate': 'Basic realm="as"' }],
    ];
    for (const refusal of refusals) {
      await connect({ registeredMethod: 'client_secret_basic', refusal });
      await signIn();
      expect(provider.tokenRequests).to.deep.equal(['client_secret_post', 'client_secret_basic']);
    }
    await connect({
      registeredMethod: 'client_secret_post',
      discovery: { token_endpoint_auth_methods_supported: undefined },
    });
    await signIn();

    email = org.address();
    await connect({}, () => ({ client_secret: 'wrong' }));
    await expectRefused('invalid_client');
    expect(provider.tokenRequests).to.have.length(2);
    await connect({ registeredMethod: 'client_secret_post' }, () => ({
      token_endpoint_auth_method: 'client_secret_basic',
    }));
    await expectRefused('invalid_client');
    expect(provider.tokenRequests).to.deep.equal(['client_secret_basic']);
  });

  it('may sign with an application’s own key or with the secret, and with nothing else', async () => {
    for (const habits of [{ forges: true }, { signsWith: 'another secret of more than 32 characters' }]) {
      await connect(habits);
      await expectRefused('was not valid', 'sign');
    }
    for (const habits of [{ appSigningKey: true }, { signsWith: CLIENT.client_secret }]) {
      await connect(habits);
      await signIn();
    }
  });

  it('may have a clock that is three minutes off, and no more', async () => {
    await connect({ clockAhead: 200 });
    await expectRefused('nbf');
    await connect({ clockAhead: 170 });
    await signIn();
  });

  it('is found by whatever its page gives an admin to paste', async () => {
    const document = '/.well-known/openid-configuration';
    for (const [issuerPath, pasted] of [
      ['/application/o/app/', '/application/o/app'],
      ['/application/o/app/', `/application/o/app${document}`],
      ['/', `/application/o/app${document}`],
      ['/realms/corp', '/realms/corp/'],
      ['/tenant/v2.0', `/tenant/v2.0${document}?appid=${CLIENT.client_id}`],
    ]) {
      await connect({ issuerPath }, ({ origin }) => ({ issuer: origin + pasted }));
      await signIn();
    }
  });

  it('has both values named where its issuer or audience differs', async () => {
    await connect({ issuerPath: '/oauth2/default' }, ({ origin }) => ({ issuer: `${origin}/typed` }));
    await expectRefused(`${provider.origin}/oauth2/default`, `${provider.origin}/typed`);
    await connect({ discovery: { issuer: 'https://accounts.google.com' } }, ({ origin }) => ({
      issuer: `${origin}/.well-known/openid-configuration`,
    }));
    await expectRefused('its issuer is https://accounts.google.com');
    await connect({ discovery: { issuer: 'no-url' } });
    await expectRefused('its issuer is no-url', provider.issuer);
    await connect({ id_token: { email, aud: 'another-app' } });
    await expectRefused('another-app', CLIENT.client_id);
  });

  it('has its tile post, and starts an ordinary sign-in', async () => {
    await connect();
    const { browser } = await app.begin();
    const body = new URLSearchParams({ id_token: 'planted', state: 'x' });
    expect((await browser.open(org.sso.redirect_uri, { method: 'POST', body })).text).to.include(email);
  });

  it('has the portal show where each value came from, and the latest failures of this organization', async () => {
    await connect({ id_token: { email: 'ada@brand.example.org', upn: email, given_name: 'Ada', family_name: 'King' } });
    const tested = await (await openSetupLink(tenant, org)).submit({}, 'Run a test sign-in');
    expect(tested.text).to.include(`${email} from upn`).and.include('Ada King from given_name, family_name');
    expect(tested.text).to.include('from sub');

    for (let count = 0; count < 22; count++) {
      provider.habits.id_token = { sub: 's', email: `stranger${Math.min(count, 20)}@elsewhere.example` };
      await app.begin({ org: org.id });
    }
    const failuresAt = async (at) =>
      (await openSetupLink(tenant, at)).dom.querySelectorAll('.failure').map(({ text }) => text);
    const failures = await failuresAt(org);
    expect(failures).to.have.length(20);
    expect(failures[0]).to.match(/stranger20@elsewhere.example.*not one of.*2 times/s);
    expect(await failuresAt(await tenant.org())).to.deep.equal([]);
  });
});
