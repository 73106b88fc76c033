import { expect } from 'chai';
import { DAY, HOUR, MINUTE, moveClock, now } from '../../src/platform/clock.ts';
import { newTenant } from '../support/muster.ts';
import { startReceiver } from '../support/receiver.ts';
import { newSigningKey, samlOrg, sharedSamlProvider } from '../support/saml-provider.ts';
import { openSetupLink } from '../support/showcase.ts';
import { eventually, times } from '../support/wait.ts';
import { answered, attempt, post } from '../web/sign-in/saml-attempts.ts';

const KEY = /<KeyDescriptor.*?<\/KeyDescriptor>/s;
const bare = (pem) => pem.replace(/-----.*-----|\s/g, '');

describe('A SAML connection’s certificates', () => {
  let tenant;
  let app;
  let org;
  let provider;
  let next;
  let source;
  before(async () => {
    [tenant, provider, next] = [await newTenant(), await sharedSamlProvider(), newSigningKey()];
    [app, org] = [await tenant.app(), await samlOrg(tenant)];
  });
  beforeEach(async () => {
    source = await startReceiver();
    serve(provider.metadata);
    await tenant.core.ok.post(`${org.path}/sso/saml-metadata`, { url: source.url });
    source.requests.length = 0;
    moveClock(MINUTE);
  });

  const serve = (xml) => Object.assign(source, { respond: (response) => response.end(xml) });
  const listing = (...pems) =>
    provider.metadata.replace(KEY, (key) =>
      pems.map((pem) => key.replace(bare(provider.certificate), bare(pem))).join(''),
    );
  const settings = async () => (await tenant.core.ok.get(org.path)).sso.saml;
  const signsIn = async (key) => (await attempt(app, org, { email: org.address() }, key)).page.atApp;
  const countOf = async (type) =>
    (await tenant.events({ org_id: org.id, event_types: `organization.sso.${type}` })).length;

  /** Until the job has been through whatever has become due, and its mail has gone: a later jump would time that out. */
  async function pass(time) {
    const { db, wakeups } = tenant.muster.platform;
    moveClock(time);
    const start = now();
    wakeups.emit('SAML upkeep');
    await eventually(() =>
      db('saml_watches')
        .where({ org_id: org.id })
        .where('due_at', '>', now() + 5 * MINUTE)
        .first(),
    );
    await eventually(async () => !(await db('outbox').where('created_at', '>=', start).first()));
  }

  it('are read again when none matches, once for all who arrive together', async () => {
    source.respond = (response) => setTimeout(() => response.end(listing(next.signingCert)), 100);
    const begun = await times(4, () => answered(app, org, { email: org.address() }, next));
    const pages = await Promise.all(begun.map(({ browser, answer }) => post(browser, answer)));
    expect(pages.map(({ atApp }) => atApp)).to.deep.equal([true, true, true, true]);
    expect([source.requests.length, await signsIn({})]).to.deep.equal([1, false]);
  });

  it('are read at most once a minute for answers that match nothing', async () => {
    expect([await signsIn(next), await signsIn(next), source.requests.length]).to.deep.equal([false, false, 1]);
    serve(listing(provider.certificate, next.signingCert));
    moveClock(MINUTE);
    expect([await signsIn(next), await signsIn({}), source.requests.length]).to.deep.equal([true, true, 2]);
  });

  it('are all that a reading takes, daily, and only from the same entity', async () => {
    const before = await settings();
    serve(listing(next.signingCert).replace(provider.entityId, 'urn:another'));
    expect([await signsIn(next), await settings()]).to.deep.equal([false, before]);
    serve(listing(next.signingCert).replace(provider.ssoUrl, 'https://elsewhere.example/sso'));
    await pass(DAY);
    expect(await settings()).to.deep.equal({ ...before, certificates: [next.signingCert] });
    await pass(23 * HOUR);
    expect(source.requests).to.have.length(2);
  });

  it('are not overwritten by a reading that was overtaken, or followed once XML is given', async () => {
    const late = {};
    source.respond = (response) => Object.assign(late, { response });
    const signingIn = signsIn(next);
    await eventually(() => late.response);
    await tenant.core.ok.post(`${org.path}/sso/saml-metadata`, { xml: provider.metadata });
    late.response.end(listing(next.signingCert));
    expect(await signingIn).to.equal(false);
    await pass(DAY);
    expect(await settings())
      .to.deep.include({ certificates: [provider.certificate] })
      .and.not.have.property('metadata_url');
    expect(source.requests).to.have.length(1);
  });

  describe('have its owners mailed', () => {
    let owner;
    let admin;
    before(async () => {
      [owner, admin] = [await tenant.user(), await tenant.user()];
      await tenant.join(org, owner, { scopes: ['owner'] });
      await tenant.join(org, admin, { scopes: ['admin'] });
    });
    const mailsAbout = (words, { email } = owner) =>
      tenant.muster.mailbox.unread(email).filter(({ subject }) => subject.includes(words));

    it('when reading them has failed for a day, and not again that week', async () => {
      source.respond = (response) => response.writeHead(503).end();
      await pass(DAY);
      await pass(HOUR);
      expect([source.requests.length, await countOf('metadata_failing'), await signsIn({})]).to.deep.equal([
        2,
        0,
        true,
      ]);
      await pass(DAY);
      await pass(DAY);
      expect(await countOf('metadata_failing')).to.equal(1);
      const mail = await eventually(() => mailsAbout('cannot be read')[0]);
      expect(mail.text).to.include(`${tenant.issuerUrl}/portal/organizations/${org.id}/sso`);
      expect((await openSetupLink(tenant, org)).text).to.include('The metadata URL answered 503');
      serve(provider.metadata);
      await pass(HOUR);
      expect((await openSetupLink(tenant, org)).text).not.to.include('answered 503');
    });

    it('30, 7 and 2 days before the last one expires', async () => {
      const [soon, later] = [5, 33].map((days) => newSigningKey(2048, now() + days * DAY).signingCert);
      await tenant.core.ok.post(`${org.path}/sso/saml-metadata`, { xml: listing(soon, later) });
      const counts = [];
      for (const days of [1, 3, 1, 22, 1, 3.5, 1]) {
        await pass(days * DAY);
        counts.push(await countOf('certificate_expiring'));
      }
      expect(counts).to.deep.equal([0, 1, 1, 2, 2, 3, 3]);
      await eventually(() => mailsAbout('expires on').length === 3);
      expect(mailsAbout('', admin)).to.deep.equal([]);
    });
  });
});
