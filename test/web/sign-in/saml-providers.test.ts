import { verify } from 'node:crypto';
import { expect } from 'chai';
import { Browser } from '../../support/browser.ts';
import { newTenant } from '../../support/muster.ts';
import { startReceiver } from '../../support/receiver.ts';
import { newSigningKey, samlOrg, sharedSamlProvider } from '../../support/saml-provider.ts';
import { unique } from '../../support/tenant.ts';
import { answered, attempt, formOf } from './saml-attempts.ts';

const CLAIMS = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims';
const KEY = /<KeyDescriptor.*?<\/KeyDescriptor>/s;
const bare = (pem) => pem.replace(/-----.*-----|\s/g, '');

describe('A SAML provider', () => {
  let tenant;
  let app;
  let org;
  let provider;
  before(async () => {
    tenant = await newTenant();
    [app, org, provider] = [await tenant.app(), await samlOrg(tenant), await sharedSamlProvider()];
  });
  afterEach(() => load({ xml: provider.metadata }));

  const load = async (body) => (await tenant.core.ok.post(`${org.path}/sso/saml-metadata`, body)).sso.saml;
  const wantingSignatures = (xml) => xml.replace(/WantAuthnRequestsSigned="\w+"/, 'WantAuthnRequestsSigned="true"');
  async function signIn(claims, options) {
    const { page, redeem } = await attempt(app, org, claims, options);
    expect(page.atApp, page.text).to.equal(true);
    return (await redeem(page)).claims();
  }

  const parts = { given_name: 'Ada', family_name: 'King', name: 'Ada King' };
  const shapes = {
    Keycloak: (email) => ({
      'urn:oid:1.2.840.113549.1.9.1': email,
      'urn:oid:2.5.4.42': 'Ada',
      'urn:oid:2.5.4.4': 'King',
    }),
    OneLogin: (email) => ({ 'User.email': email, 'User.FirstName': 'Ada', 'User.LastName': 'King' }),
    'Entra ID with mail on another domain': (email) => ({
      [`${CLAIMS}/emailaddress`]: 'ada@brand.example.org',
      [`${CLAIMS}/name`]: email,
      [`${CLAIMS}/givenname`]: 'Ada',
      [`${CLAIMS}/surname`]: 'King',
    }),
    'AD FS': (email) => ({ [`${CLAIMS}/upn`]: email, [`${CLAIMS}/name`]: 'CORP\\ada', firstname: 'Ada', sn: 'King' }),
    Shibboleth: (email) => ({
      'urn:oid:0.9.2342.19200300.100.1.3': ['ada@home.example.org', email],
      'urn:oid:2.5.4.42': 'Ada',
      'urn:oid:2.5.4.4': 'King',
    }),
  };
  for (const [name, attributesFor] of Object.entries(shapes)) {
    it(`gives the address and the name’s parts as ${name} does`, async () => {
      const email = org.address();
      const claims = await signIn({ sub: unique('ada'), attributes: attributesFor(email) }, { signs: 'response' });
      expect(claims).to.include({ email, ...parts });
    });
  }

  it('gives a name as authentik does, and a lasting id as Shibboleth does', async () => {
    const from = (email) => ({
      sub: unique('transient'),
      attributes: { email, [`${CLAIMS}/name`]: 'Ada King', 'urn:oasis:names:tc:SAML:attribute:pairwise-id': 'x7@corp' },
    });
    const transient = { tags: { NameIDFormat: 'urn:oasis:names:tc:SAML:2.0:nameid-format:transient' } };
    const { sub, name } = await signIn(from(org.address()), transient);
    expect([name, (await signIn(from(org.address()), transient)).sub]).to.deep.equal(['Ada King', sub]);
  });

  it('does not have a display name at authentik taken for an address', async () => {
    const theirs = 'c@contractor.example';
    const attributes = {
      [`${CLAIMS}/emailaddress`]: theirs,
      [`${CLAIMS}/upn`]: theirs,
      [`${CLAIMS}/name`]: org.address(),
    };
    expect((await attempt(app, org, { sub: 'contractor', attributes })).page.status).to.equal(403);
  });

  it('renames nobody by sending their addresses in another order', async () => {
    const mail = [org.address(), org.address()];
    await signIn({ sub: 'two', attributes: { mail } });
    expect((await signIn({ sub: 'two', attributes: { mail: mail.toReversed() } })).email).to.equal(mail[0]);
  });

  it('signs in once when its answer is posted twice', async () => {
    const { answer, browser } = await answered(app, org, { email: org.address() });
    const first = await browser.request(answer.acsUrl, formOf(answer));
    await browser.request(answer.acsUrl, formOf(answer));
    expect((await browser.open(first.headers.get('location'))).atApp).to.equal(true);
  });

  it('may send 1,000 groups, each in an attribute of its own', async () => {
    const types = 'xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
    const role = (_, index) =>
      `<saml:Attribute Name="Role" NameFormat="urn:oasis:names:tc:SAML:2.0:attrname-format:basic"><saml:AttributeValue ${types} xsi:type="xs:string">role-${index}</saml:AttributeValue></saml:Attribute>`;
    const edit = (xml) => xml.replace('<saml:AttributeStatement>', `$&${Array.from({ length: 1000 }, role).join('')}`);
    const email = org.address();
    expect((await signIn({ sub: 'many', email }, { edit })).email).to.equal(email);
  });

  it('gets a signed request only if its metadata asks', async () => {
    const requestUrl = async () => (await app.begin({ org: org.id, login_hint: org.address() })).page.url;
    expect((await requestUrl()).searchParams.has('Signature')).to.equal(false);
    await load({ xml: wantingSignatures(provider.metadata) });
    const { search, searchParams } = await requestUrl();
    const signed = ['SAMLRequest', 'RelayState', 'SigAlg'].map((name) => search.match(`${name}=[^&]*`)).join('&');
    const metadata = await (await fetch(org.sso.entity_id)).text();
    const key = `-----BEGIN CERTIFICATE-----\n${metadata.match(/X509Certificate>([^<]+)/)[1].trim()}\n-----END CERTIFICATE-----`;
    expect(verify('sha256', Buffer.from(signed), key, Buffer.from(searchParams.get('Signature'), 'base64'))).to.equal(
      true,
    );
    expect(metadata).to.include('AuthnRequestsSigned="true"');
  });

  it('is posted the request where it takes no redirect, from the browser that set out', async () => {
    await load({ xml: wantingSignatures(provider.metadata).replaceAll('HTTP-Redirect', 'HTTP-POST') });
    const { page: form } = await app.begin();
    const email = org.address();
    const page = await form.submit({ email });
    expect(page.dom.querySelector('form').getAttribute('action')).to.equal(provider.ssoUrl);
    expect(atob(page.value('SAMLRequest'))).to.match(/<samlp:AuthnRequest.*#rsa-sha256.*<SignatureValue>/s);
    expect((await new Browser().open(page.url)).heading).to.equal('This sign-in has expired');
    expect((await form.submit({ email })).value('RelayState')).not.to.equal(page.value('RelayState'));
  });

  it('may list a weak or broken certificate beside a good one, but not alone', async () => {
    const [key] = provider.metadata.match(KEY);
    const [weak, broken] = [bare(newSigningKey(1024).signingCert), 'AAAA'].map((text) =>
      key.replace(bare(provider.certificate), text),
    );
    const { certificates } = await load({ xml: provider.metadata.replace(KEY, `${weak}$&${broken}`) });
    expect(certificates).to.deep.equal([provider.certificate]);
    const alone = await tenant.core.post(`${org.path}/sso/saml-metadata`, {
      xml: provider.metadata.replace(KEY, weak),
    });
    expect(alone.text).to.include('2048 bits');
  });

  it('may redirect to its metadata within its own origin, a few times', async () => {
    const receiver = await startReceiver((response, { url }) =>
      url === '/xml'
        ? response.end(provider.metadata)
        : response.writeHead(302, { location: url === '/hook' ? '/xml' : url }).end(),
    );
    expect((await load({ url: receiver.url })).metadata_url).to.equal(receiver.url);
    expect((await tenant.core.post(`${org.path}/sso/saml-metadata`, { url: `${receiver.url}/loop` })).status).to.equal(
      400,
    );
    expect(receiver.requests).to.have.length(2 + 4);
  });
});
