import { expect } from 'chai';
import { HOUR, moveClock } from '../../../src/platform/clock.ts';
import { expectRefusal } from '../../support/api.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { assertAtSamlProvider, sharedSamlProvider } from '../../support/saml-provider.ts';
import { openSetupLink, visitor } from '../../support/showcase.ts';
import { unique } from '../../support/tenant.ts';
import { assertAtProvider, sharedUpstream } from '../../support/upstream.ts';

const ONLY = { enabled: 'on', only: 'on' };
const UNTESTED = 'A test sign-in must pass first, or everyone could be locked out.';

describe('The guided set-up of single sign-on', () => {
  let tenant;
  let org;
  let domain;
  before(async () => {
    tenant = await newTenant();
  });
  beforeEach(async () => {
    org = await tenant.org();
    domain = `${unique('corp')}.example`;
  });

  const connection = async () => (await tenant.core.ok.get(org.path)).sso;
  const test = async (page, claims, assertAt = assertAtProvider) =>
    assertAt(await page.submit({}, 'Run a test sign-in'), claims);

  async function prove(page) {
    const added = await page.submit({ domain }, 'Add domain');
    expect((await added.submit({}, `Check record: ${domain}`)).alert).to.include('There is no TXT record');
    tenant.muster.dns.publish({ name: added.copy('TXT record name'), value: added.copy('TXT record value') });
    return added.submit({}, `Check record: ${domain}`);
  }

  async function connect(page) {
    const oidc = (await sharedUpstream()).register(page.copy('Redirect URI'));
    return { oidc, page: await prove(await page.submit(oidc, 'Save provider')) };
  }

  it('refuses SSO-only until a test of the current settings has passed, and the test signs nobody in', async () => {
    const owner = await visitor(tenant, org, ['owner']);
    const blank = await owner.portal('/sso');
    expect((await blank.submit({}, 'Run a test sign-in')).alert).to.equal('Connect a provider first.');
    expect((await blank.submit({ enabled: 'on' }, 'Save')).faults[0]).to.include(
      'Connect a provider and prove a domain',
    );
    const { oidc, page } = await connect(blank);
    expect(page.html).not.to.include(oidc.client_secret.slice(0, 30));
    expect((await page.submit(ONLY, 'Save')).faults).to.deep.equal([UNTESTED]);

    const stranger = await test(page, { email: 'ada@elsewhere.example' });
    expect(stranger.text)
      .to.include('elsewhere.example is not one of the organization’s verified domains')
      .and.include('ada@elsewhere.example');
    expect((await stranger.submit(ONLY, 'Save')).faults).to.deep.equal([UNTESTED]);

    const passed = await test(page, { email: `ada@${domain}`, name: 'Ada Lovelace', sub: '00u1' });
    expect(passed.text)
      .to.include('The test passed.')
      .and.include('Ada Lovelace')
      .and.include('00u1')
      .and.include(owner.email);
    expect(await tenant.core.ok.get(`/users?email=ada@${domain}`)).to.deep.equal([]);
    expect((await connection()).enabled).to.equal(false);

    const changed = await passed.submit({ client_secret: 'wrong' }, 'Save provider');
    expect((await changed.submit(ONLY, 'Save')).faults).to.deep.equal([UNTESTED]);
    expect((await test(changed, { email: `ada@${domain}` })).text).not.to.include('The test passed.');
    const mended = await test(await changed.submit(oidc, 'Save provider'), { email: `ada@${domain}` });
    const required = await mended.submit({ ...ONLY, jit: 'on' }, 'Save');
    expect(await connection()).to.include({ enabled: true, only: true, jit: true });
    expect((await required.submit({ client_id: 'another' }, 'Save provider')).alert).to.include('Stop requiring');
    expect((await (await tenant.app()).signInBySso(`ada@${domain}`)).claims().organizations[0].id).to.equal(org.id);
  });

  it('counts no test from a domain that has been removed, and binds nobody while approval is awaited', async () => {
    await tenant.core.ok.patch('', { settings: { organization_approval: true } });
    const founder = await visitor(tenant);
    const members = await (await founder.open('/portal/organizations')).submit({ name: unique('New') });
    expect(members.done).not.to.include('Invite');
    const { page } = await connect(await members.follow('Single sign-on'));
    const passed = await test(page, { email: `ada@${domain}` });
    expect(passed.text).to.include('The test passed.');
    expect((await passed.submit(ONLY, 'Save')).alert).to.equal('The organization is pending.');
    const removed = await (await passed.follow(`Remove: ${domain}`)).submit();
    expect(removed.text).to.include('These settings have not been tested.');
  });

  it('sends nobody to a first provider just because the Core API had enabled the connection', async () => {
    await tenant.core.ok.patch(org.path, { sso: { enabled: true } });
    const { page } = await connect(await (await visitor(tenant, org, ['owner'])).portal('/sso'));
    expect((await connection()).enabled).to.equal(false);
    await (await page.submit({ enabled: 'on' }, 'Save')).submit({ client_secret: 'renewed' }, 'Save provider');
    expect((await connection()).enabled).to.equal(true);
  });

  it('shows why a provider cannot be reached, and sends no stored secret to another issuer', async () => {
    const { oidc, page } = await connect(await openSetupLink(tenant, org));
    expect((await page.submit({ issuer: 'http://10.0.0.1' }, 'Save provider')).faults).to.have.length(1);
    const moved = await page.submit({ issuer: `${oidc.issuer}/elsewhere` }, 'Save provider');
    expect([page, moved].map(({ text }) => text.includes('One is saved'))).to.deep.equal([true, false]);
    expect((await moved.submit({}, 'Run a test sign-in')).text).to.include('Your provider cannot be reached');
  });

  it('covers SAML: metadata by URL or pasted, a test that shows the attributes, and a mapping', async () => {
    const provider = await sharedSamlProvider();
    const saml = await (await openSetupLink(tenant, org)).follow('SAML');
    const { acs_url, entity_id } = await connection();
    expect([saml.copy('ACS URL'), saml.copy('Entity ID and metadata URL')]).to.deep.equal([acs_url, entity_id]);
    expect((await saml.submit({}, 'Save provider')).faults).to.deep.equal([
      'Give either the metadata’s URL or its XML.',
    ]);
    const refused = await saml.submit({ xml: '<html>Sign in</html>' }, 'Save provider');
    expect([refused.faults.length, refused.dom.querySelector('textarea').text]).to.deep.equal([
      1,
      '<html>Sign in</html>',
    ]);
    await refused.submit({ xml: provider.metadata }, 'Save provider');
    const page = await prove(await saml.submit({ url: provider.metadataUrl }, 'Save provider'));
    expect(page.text).to.include(provider.entityId);

    const claims = { email: 'ada@elsewhere.example', attributes: { workMail: `ada@${domain}` } };
    const failed = await test(page, claims, assertAtSamlProvider);
    expect(failed.text).to.include('workMail').and.not.include('The test passed.');
    const passed = await test(await failed.submit({ email: 'workMail' }, 'Save names'), claims, assertAtSamlProvider);
    const required = await passed.submit(ONLY, 'Save');
    expect(await connection()).to.include({ type: 'saml', only: true });

    const moved = provider.metadata.replaceAll(/(?<=Location="[^"]+)"/g, '/moved"');
    expect((await required.submit({ xml: moved }, 'Save provider')).alert).to.include('Stop requiring');
    expect((await required.submit({ email: 'typo' }, 'Save names')).alert).to.include('Stop requiring');
    expect((await required.submit({ xml: provider.metadata }, 'Save provider')).status).to.equal(200);
    await required.submit({ name: 'fullName' }, 'Save names');
    await required.submit({ name: '' }, 'Save names');
    expect((await connection()).saml.attribute_mapping).to.deep.equal({ email: 'workMail' });
  });

  it('covers SCIM, with no need for single sign-on: a token that is shown once, its last use, and revoking it', async () => {
    const owner = await visitor(tenant, org, ['owner']);
    await prove(await (await owner.portal('/scim')).follow('Add domain'));
    const made = await (await owner.portal('/scim')).submit({ name: 'Okta' }, 'Create token');
    expect(made.text).to.include(domain).and.include('has not called yet');
    const headers = { authorization: `Bearer ${made.copy('Token')}`, 'content-type': 'application/scim+json' };
    const provision = () =>
      fetch(`${made.copy('SCIM base URL')}/Users`, {
        method: 'POST',
        headers,
        body: JSON.stringify({ userName: `ada@${domain}` }),
      });
    expect((await provision()).status).to.equal(201);
    expect((await owner.portal('/audit')).rows[0]).to.include(`ada@${domain} Your directory`);
    const used = await owner.portal('/scim');
    expect(used.text).not.to.include('has not called yet').and.not.include(made.copy('Token'));
    await (await used.follow('Revoke: Okta')).submit();
    expect((await provision()).status).to.equal(401);
  });

  describe('by a set-up link', () => {
    const newLink = (body) => tenant.core.ok.post(`${org.path}/sso/setup-links`, body);

    it('opens once, and a mail scanner does not spend it', async () => {
      const { url, id } = await newLink();
      await new Browser().open(url);
      const [first, second] = [await new Browser().open(url), await new Browser().open(url)];
      const guide = await first.submit();
      expect([guide.heading, (await second.submit()).status]).to.deep.equal(['Single sign-on', 410]);
      expect((await first.browser.open(url)).heading).to.equal('Single sign-on');
      expect(guide.dom.querySelectorAll('.side nav a')).to.have.length(1);
      await guide.submit({ domain }, 'Add domain');
      const events = await tenant.events({ org_id: org.id });
      expect(events.at(-1).actor).to.deep.equal({ type: 'setup_link', id });
      expect(JSON.stringify(events)).not.to.include(new URL(url).searchParams.get('token'));
      expect((await tenant.apiFor(first.browser).get(org.path)).status).to.equal(401);
    });

    it('keeps two organizations apart in one browser, and opens no third', async () => {
      const [other, third] = [await tenant.org(), await tenant.org()];
      const first = await openSetupLink(tenant, org);
      const { url } = await tenant.core.ok.post(`${other.path}/sso/setup-links`);
      const second = await (await first.browser.open(url)).submit();
      await first.submit({ domain }, 'Add domain');
      await second.submit({ domain: `other-${domain}` }, 'Add domain');
      const domainsOf = async ({ path }) => (await tenant.core.ok.get(path)).sso.domains.map((each) => each.domain);
      expect([await domainsOf(org), await domainsOf(other)]).to.deep.equal([[domain], [`other-${domain}`]]);
      expect((await first.browser.open(first.url.href.replace(org.id, third.id))).status).to.equal(404);
    });

    it('ends with its time, when revoked, and with its organization', async () => {
      const [unopened, opened] = [await newLink(), await openSetupLink(tenant, org)];
      const status = async (page) => (await page.browser.open(page.url)).status;
      moveClock(HOUR);
      expect([(await new Browser().open(unopened.url)).status, await status(opened)]).to.deep.equal([410, 200]);
      moveClock(7 * HOUR);
      expect(await status(opened)).to.equal(403);
      const revoked = await openSetupLink(tenant, org);
      await tenant.core.ok.delete(`${org.path}/sso/setup-links`);
      expect((await revoked.submit({ domain }, 'Add domain')).status).to.equal(403);
      const orphaned = await openSetupLink(tenant, org);
      await tenant.core.ok.delete(org.path);
      expect(await status(orphaned)).to.equal(403);
    });

    it('is never made for the super-admin organization, or for long', async () => {
      expectRefusal(
        await tenant.core.post(`${(await tenant.superAdminOrg()).path}/sso/setup-links`),
        400,
        'invalid_request',
      );
      expectRefusal(
        await tenant.core.post(`${org.path}/sso/setup-links`, { expires_in_seconds: 604_801 }),
        400,
        'invalid_request',
      );
    });
  });

  describe('on PostgreSQL', () => {
    const racingTenant = onPostgres();

    it('lets one of many browsers spend a set-up link', async () => {
      const racing = await racingTenant();
      const { url } = await racing.core.ok.post(`${(await racing.org()).path}/sso/setup-links`);
      const pages = await Promise.all(Array.from({ length: 6 }, () => new Browser().open(url)));
      const opened = await Promise.all(pages.map((page) => page.submit()));
      expect(opened.map(({ status }) => status).sort()).to.deep.equal([200, 410, 410, 410, 410, 410]);
    });
  });
});
