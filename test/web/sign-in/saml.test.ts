import { inflateRawSync } from 'node:zlib';
import { expect } from 'chai';
import { App, ids } from '../../support/app.ts';
import { newTenant } from '../../support/muster.ts';
import { assertAtSamlProvider, newSigningKey, samlOrg, sharedSamlProvider } from '../../support/saml-provider.ts';
import { attempt } from './saml-attempts.ts';

const CLAIMS = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims';
const MICROSOFT = 'http://schemas.microsoft.com/identity/claims';

describe('Signing in by SAML', () => {
  let tenant;
  let app;
  let org;
  let provider;
  let otherKey;
  before(async () => {
    tenant = await newTenant();
    [app, org, provider, otherKey] = [
      await tenant.app(),
      await samlOrg(tenant),
      await sharedSamlProvider(),
      newSigningKey(),
    ];
  });

  async function signIn(claims, { at = org, ...options } = {}) {
    const { page, redeem } = await attempt(app, at, claims, options);
    expect(page.atApp, page.text).to.equal(true);
    return (await redeem(page)).claims();
  }

  const setSaml = ({ path }, saml) => tenant.core.ok.patch(path, { sso: { saml } });

  it('makes a member whichever part is signed, and knows them again by subject', async () => {
    const email = org.address();
    const first = await signIn({ sub: 's1', email: email.toUpperCase() });
    expect(first).to.include({ email, email_verified: true, org_id: org.id });
    for (const signs of ['response', 'both']) {
      expect((await signIn({ sub: 's1', email: org.address() }, { signs })).sub).to.equal(first.sub);
    }
  });

  it('asks for a fresh sign-in only when the app does, and for no particular method', async () => {
    const requestFor = async (params) => {
      const { searchParams } = (await app.begin({ org: org.id, ...params })).page.url;
      return inflateRawSync(Buffer.from(searchParams.get('SAMLRequest'), 'base64')).toString();
    };
    expect(await requestFor({ prompt: 'login' })).to.include('ForceAuthn="true"');
    expect(await requestFor({})).not.to.match(/ForceAuthn|RequestedAuthnContext|Format=/);
  });

  it('keeps links through a certificate rollover, and drops them with the provider', async () => {
    const at = await samlOrg(tenant);
    const subject = async (options) => (await signIn({ sub: 'kept', email: at.address() }, { at, ...options })).sub;
    const before = await subject();
    await setSaml(at, { metadata_url: null, certificates: [provider.certificate, otherKey.signingCert] });
    expect([await subject(), await subject(otherKey)]).to.deep.equal([before, before]);
    await setSaml(at, { certificates: [otherKey.signingCert] });
    expect((await attempt(app, at, { email: at.address() })).page.text).to.include('matches none');
    await setSaml(at, { idp_entity_id: 'urn:successor' });
    expect(await subject({ ...otherKey, tags: { Issuer: 'urn:successor' } })).not.to.equal(before);
  });

  it('does not give an account to the next holder of its old address', async () => {
    const email = org.address();
    const { sub } = await signIn({ email });
    await tenant.core.ok.patch(`/users/${sub}`, { email: org.address() });
    expect((await signIn({ email })).sub).not.to.equal(sub);
  });

  it('reads what Entra ID, Okta and Google send with no mapping', async () => {
    const [mailbox, signInName, okta, google, passing] = Array.from({ length: 5 }, org.address);
    const groups = Array.from({ length: 150 }, (_, index) => `group ${index}`);
    const entra = { [`${MICROSOFT}/objectidentifier`]: 'object-1', [`${MICROSOFT}/displayname`]: 'Ada L', groups };
    const first = await signIn({ email: signInName, attributes: { ...entra, [`${CLAIMS}/emailaddress`]: mailbox } });
    expect(first).to.include({ email: mailbox, name: 'Ada L' });
    expect((await signIn({ email: org.address(), attributes: entra })).sub).to.equal(first.sub);
    const noMailbox = { [`${CLAIMS}/name`]: signInName, [`${CLAIMS}/givenname`]: 'Al', [`${CLAIMS}/surname`]: 'B' };
    expect(await signIn({ sub: 'opaque', attributes: noMailbox })).to.include({ email: signInName, name: 'Al B' });
    expect(await signIn({ sub: 'login', attributes: { email: okta, firstName: 'Cy', lastName: 'D' } })).to.include({
      email: okta,
      name: 'Cy D',
    });
    expect(await signIn({ email: `\n ${google}\n`, attributes: { first_name: 'Eve', 'Last Name': 'F' } })).to.include({
      email: google,
      name: 'Eve F',
    });
    const tags = { NameIDFormat: 'urn:oasis:names:tc:SAML:2.0:nameid-format:transient' };
    expect((await signIn({ sub: 'login', email: passing }, { tags })).email).to.equal(passing);
  });

  it('reads only the mapped attribute where there is a mapping', async () => {
    const at = await samlOrg(tenant, {
      saml: { attribute_mapping: { subject: 'number', email: 'work', given_name: 'call' } },
    });
    const [email, usual] = [at.address(), at.address()];
    const attributes = { number: '7', work: email, email: usual, call: 'Gus', name: 'Gustav' };
    expect(await signIn({ email: usual, attributes }, { at })).to.include({ email, name: 'Gus' });
    expect((await attempt(app, at, { email, attributes: { number: '8' } })).page.text).to.include('sent no email');
    expect((await attempt(app, at, { email, attributes: { work: email } })).page.text).to.include(
      'number was not sent',
    );
  });

  it('links an account, adds no member without jit, and meets the MFA rule only where it is trusted to', async () => {
    const at = await samlOrg(tenant, { jit: false }, { security: { mfa_required: true } });
    const user = await tenant.user({ email: at.address() });
    const { page, redeem } = await app.begin();
    let tokens = await redeem(
      await assertAtSamlProvider(await page.submit({ email: user.email }), { email: user.email }),
    );
    expect(tokens.claims().sub).to.equal(user.id);
    expect(await tenant.core.ok.get(`${at.path}/members`)).to.deep.equal([]);
    await tenant.join(at, user);
    tokens = await app.refresh(tokens);
    expect(tokens.claims()).to.deep.include({ organizations: [], organizations_step_up: [at.id] });
    await tenant.core.ok.patch(at.path, { sso: { trust_mfa: true } });
    expect(ids((await app.refresh(tokens)).claims())).to.deep.equal([at.id]);
  });

  it('meets sso.only, and works from a custom domain', async () => {
    const at = await samlOrg(tenant);
    const owner = await tenant.person(at, ['owner']);
    const site = await tenant.serveCustomDomain(at, owner, `auth.${at.domain}`);
    await tenant.core.ok.patch(at.path, { sso: { only: true } });
    const { page, redeem } = await (await App.connect(site, app.client)).begin();
    expect(ids((await redeem(await assertAtSamlProvider(page, { email: at.address() }))).claims())).to.deep.equal([
      at.id,
    ]);
  });
});
