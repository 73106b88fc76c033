import { join } from 'node:path';
import { expect } from 'chai';
import { ids } from '../support/app.ts';
import { newPage, press } from '../support/chromium.ts';
import { startKeycloak } from '../support/keycloak.ts';
import { newFolder, removeFolder, startMuster } from '../support/muster.ts';
import { needs } from '../support/needs.ts';
import { muster as command } from '../support/processes.ts';
import { startReceiver } from '../support/receiver.ts';
import { PASSWORD, unique } from '../support/tenant.ts';

const X500 = { email: '1.2.840.113549.1.9.1', firstName: '2.5.4.42', lastName: '2.5.4.4' };
const ROLES = Array.from({ length: 1000 }, (_, index) => `department-${index}`);

describe('A real Keycloak, in Chromium,', () => {
  needs('Chromium', 'PostgreSQL', 'Redis');
  let folder;
  let keycloak;
  let muster;
  let tenant;
  let home;
  let app;
  let realmUrl;
  let org;
  let user;
  let page;
  let posted;
  before(async function () {
    folder = await newFolder();
    keycloak = await startKeycloak(folder);
    if (keycloak.absent) {
      console.log(`    skipped: ${keycloak.absent}`);
      this.skip();
    }
    const roles = { realm: ROLES.map((name) => ({ name })) };
    const groups = [{ name: 'everything', realmRoles: ROLES }];
    await keycloak.admin('POST', '', { realm: 'corp', enabled: true, organizationsEnabled: true, roles, groups });
    realmUrl = `${keycloak.url}/realms/corp`;
    muster = await startMuster({ postgres: true });
    tenant = await muster.tenant();
    home = await startReceiver((response) => response.end('Back at the app'));
    app = await tenant.app({ redirect_uris: [home.url] });
  });
  beforeEach(async () => {
    org = await tenant.org({ sso: { enabled: true, jit: true } });
    org.domain = `${unique('corp')}.example`;
    await tenant.verifyDomain(org, org.domain);
    user = await newUser();
  });
  afterEach(() => page?.context().close());
  after(async () => {
    await Promise.all([keycloak?.stop?.(), muster?.stop()]);
    if (folder) await removeFolder(folder);
  });

  const admin = (method, path, body) => keycloak.admin(method, `/corp${path}`, body);

  /** As an admin makes one, which leaves the address unverified. */
  async function newUser(fields = {}) {
    const username = unique('ada');
    const made = { username, email: `${username}@${org.domain}`, firstName: 'Ada', lastName: 'King', ...fields };
    const credentials = [{ type: 'password', value: PASSWORD }];
    return { ...made, id: await admin('POST', '/users', { ...made, enabled: true, credentials }) };
  }

  async function freshBrowser() {
    await page?.context().close();
    page = await newPage();
    page.on('request', (request) => {
      if (request.url() === org.sso.acs_url && request.method() === 'POST')
        posted = atob(new URLSearchParams(request.postData()).get('SAMLResponse'));
    });
  }

  async function typeAtKeycloak() {
    await page.fill('#username', user.username);
    await page.fill('#password', PASSWORD);
    await press(page, 'Sign In');
    await page.getByText('Back at the app').or(page.locator('.detail')).waitFor();
  }

  async function attempt() {
    await freshBrowser();
    const request = await app.request({ org: org.id, login_hint: user.email });
    await page.goto(request.url.href);
    await typeAtKeycloak();
    return request;
  }

  async function signIn() {
    const { redeem } = await attempt();
    expect(await page.innerText('body')).to.equal('Back at the app');
    const claims = (await redeem(page.url())).claims();
    expect(claims).to.include({ email: user.email, given_name: 'Ada', family_name: 'King', org_id: org.id });
    return claims;
  }

  async function rotateKey() {
    const { id: parentId } = await admin('GET', '');
    const providerType = 'org.keycloak.keys.KeyProvider';
    const old = await admin('GET', `/components?type=${providerType}`);
    await admin('POST', '/components', { name: unique('rsa'), providerId: 'rsa-generated', providerType, parentId });
    for (const { id } of old.filter(({ providerId }) => providerId === 'rsa-generated'))
      await admin('DELETE', `/components/${id}`);
  }

  /** With the predefined mappers for the address and the name, without which Keycloak sends neither. */
  async function connectSaml(client) {
    const protocolMappers = Object.entries(X500).map(([property, oid]) => ({
      name: `X500 ${property}`,
      protocol: 'saml',
      protocolMapper: 'saml-user-property-mapper',
      config: { 'user.attribute': property, 'attribute.name': `urn:oid:${oid}` },
    }));
    await admin('POST', '/clients', { ...client, protocolMappers });
    await tenant.core.ok.post(`${org.path}/sso/saml-metadata`, { url: `${realmUrl}/protocol/saml/descriptor` });
  }

  /** As Create client leaves it, which wants signed requests, and so is given Muster's certificate. */
  async function defaultClient(attributes = {}) {
    const pem = await (await fetch(org.sso.entity_id.replace(/metadata$/, 'certificate'))).text();
    const signing = { 'saml.signing.certificate': pem.replace(/-----.*-----|\s/g, '') };
    const client = { clientId: org.sso.entity_id, protocol: 'saml', redirectUris: [org.sso.acs_url] };
    return { ...client, attributes: { ...signing, ...attributes } };
  }

  /** As Import client leaves it, given Muster's metadata. */
  const importedClient = async () =>
    admin('POST', '/client-description-converter', await (await fetch(org.sso.entity_id)).text());

  it('signs in by OpenID Connect once its addresses are trusted, and across a new key', async () => {
    const oidc = { issuer: realmUrl, client_id: unique('muster'), client_secret: unique('secret') };
    await admin('POST', '/clients', {
      clientId: oidc.client_id,
      secret: oidc.client_secret,
      redirectUris: [org.sso.redirect_uri],
    });
    await tenant.core.ok.patch(org.path, { sso: { oidc } });
    await attempt();
    expect(await page.innerText('.detail')).to.include('trust_email');
    await tenant.core.ok.patch(org.path, { sso: { oidc: { trust_email: true } } });
    const { sub } = await signIn();
    await rotateKey();
    expect((await signIn()).sub).to.equal(sub);
  });

  it('signs in by SAML with its default client, which takes only signed requests, and across a new key', async () => {
    await connectSaml(await defaultClient());
    const { sub } = await signIn();
    const certificatesNow = async () => (await tenant.core.ok.get(org.path)).sso.saml.certificates;
    const before = await certificatesNow();
    await rotateKey();
    expect((await signIn()).sub).to.equal(sub);
    expect(await certificatesNow())
      .to.have.length(1)
      .and.not.have.members(before);

    await tenant.core.ok.patch(org.path, { sso: { saml: { sign_requests: false } } });
    await freshBrowser();
    await page.goto((await app.request({ org: org.id })).url.href);
    expect(await page.innerText('body')).to.include('Invalid requester');
  });

  it('takes a signed request by POST', async () => {
    await connectSaml(await defaultClient());
    await tenant.core.ok.patch(org.path, { sso: { saml: { sso_binding: 'post' } } });
    await signIn();
  });

  for (const [signed, attributes] of Object.entries({
    response: { 'saml.assertion.signature': 'false' },
    assertion: { 'saml.server.signature': 'false' },
    'response and assertion': {},
  })) {
    it(`encrypts for a client made from Muster’s metadata, signing the ${signed}, and across a new key`, async () => {
      const client = await importedClient();
      await connectSaml({ ...client, attributes: { ...client.attributes, ...attributes } });
      await signIn();
      expect(posted).to.include('EncryptedAssertion').and.not.include(user.email);
      await rotateKey();
      await signIn();
    });
  }

  it('sends 1,000 roles, plain and encrypted', async () => {
    user = await newUser({ groups: ['everything'] });
    await connectSaml(await defaultClient());
    await signIn();
    expect(posted.match(/>department-/g)).to.have.length(1000);
    const [{ id }] = await admin('GET', `/clients?clientId=${encodeURIComponent(org.sso.entity_id)}`);
    await admin('DELETE', `/clients/${id}`);
    await connectSaml(await importedClient());
    await signIn();
    expect(posted).to.include('EncryptedAssertion').and.have.length.above(300_000);
  });

  it('has a tile that ends in the app, signed in to the organization', async () => {
    await tenant.core.ok.patch('', { settings: { app_url: home.url } });
    const tile = { saml_idp_initiated_sso_url_name: 'ledger', saml_assertion_consumer_url_post: org.sso.acs_url };
    await connectSaml(await defaultClient(tile));
    await freshBrowser();
    await page.goto(`${realmUrl}/protocol/saml/clients/ledger`);
    await typeAtKeycloak();
    const landed = new URL(page.url());
    expect(landed.origin + landed.pathname).to.equal(home.url);
    const request = await app.request({ org: landed.searchParams.get('org'), prompt: 'none' });
    await page.goto(request.url.href);
    expect((await request.redeem(page.url())).claims()).to.include({ email: user.email, org_id: org.id });
  });

  it('has its own export imported, and a user signs in with their old password', async () => {
    const trading = { name: 'Kim Trading', alias: 'kim-trading', attributes: { plan: ['gold'] } };
    const oldId = await admin('POST', '/organizations', { ...trading, domains: [{ name: org.domain }] });
    await admin('POST', `/organizations/${oldId}/members`, JSON.stringify(user.id));
    await admin('POST', '/clients', { clientId: 'reports', serviceAccountsEnabled: true });
    const file = join(folder, 'corp.json');
    await keycloak.export('corp', file);

    const moved = await muster.tenant();
    const { code, stdout, stderr } = await command(
      ['import', 'users', file, '--issuer', moved.issuerId],
      muster.environment,
    );
    expect(code, stdout + stderr).to.equal(0);
    expect(stdout + stderr).to.include('password_at_risk');
    const [imported] = (await moved.core.ok.get('/organizations')).filter(({ slug }) => slug === 'kim-trading');
    expect(imported.metadata).to.deep.include({ imported_id: oldId });
    expect(JSON.stringify(imported.metadata)).to.include('gold');
    const tokens = await (await moved.app()).signIn({ email: user.email, password: PASSWORD });
    expect(ids(tokens.claims())).to.deep.equal([imported.id]);
  });
});
