import { constants, createCipheriv, publicEncrypt, randomBytes } from 'node:crypto';
import { expect } from 'chai';
import { newTenant } from '../../support/muster.ts';
import { newSigningKey, samlOrg } from '../../support/saml-provider.ts';
import { attempt } from './saml-attempts.ts';

const ASSERTION = /<saml:Assertion .*<\/saml:Assertion>/s;
const SIGNATURE = /<ds:Signature.*?<\/ds:Signature>/s;
const [ENC, ENC11, DSIG] = ['2001/04/xmlenc#', '2009/xmlenc11#', '2000/09/xmldsig#'].map(
  (end) => `http://www.w3.org/${end}`,
);

const TRANSPORTS = {
  mgf1p: [`${ENC}rsa-oaep-mgf1p`, `<DigestMethod xmlns="${DSIG}" Algorithm="${DSIG}sha1"/>`, { oaepHash: 'sha1' }],
  sha256: [
    `${ENC11}rsa-oaep`,
    `<DigestMethod xmlns="${DSIG}" Algorithm="${ENC}sha256"/><MGF xmlns="${ENC11}" Algorithm="${ENC11}mgf1sha256"/>`,
    { oaepHash: 'sha256' },
  ],
  rsa15: [`${ENC}rsa-1_5`, '', { padding: constants.RSA_PKCS1_PADDING }],
};

/** By hand, after XML Encryption 1.1, so that it shares nothing with the library that decrypts. */
function encrypted(
  text,
  certificate,
  { mode = 'gcm', transport = 'mgf1p', beside = false, damage = (bytes) => bytes },
) {
  const [key, iv] = [randomBytes(32), randomBytes(mode === 'gcm' ? 12 : 16)];
  const cipher = createCipheriv(`aes-256-${mode}`, key, iv);
  const data = Buffer.concat([
    iv,
    cipher.update(text),
    cipher.final(),
    mode === 'gcm' ? cipher.getAuthTag() : Buffer.of(),
  ]);
  const value = (bytes) => `<e:CipherData><e:CipherValue>${bytes.toString('base64')}</e:CipherValue></e:CipherData>`;
  const [algorithm, parameters, options] = TRANSPORTS[transport];
  const wrapped = `<e:EncryptedKey xmlns:e="${ENC}" Id="k"><e:EncryptionMethod Algorithm="${algorithm}">${parameters}</e:EncryptionMethod>${value(publicEncrypt({ key: certificate, ...options }, key))}</e:EncryptedKey>`;
  const keyInfo = `<KeyInfo xmlns="${DSIG}">${beside ? '<RetrievalMethod URI="#k"/>' : wrapped}</KeyInfo>`;
  const method = `<e:EncryptionMethod Algorithm="${mode === 'gcm' ? ENC11 : ENC}aes256-${mode}"/>`;
  return `<saml:EncryptedAssertion><e:EncryptedData xmlns:e="${ENC}">${method}${keyInfo}${value(damage(data))}</e:EncryptedData>${beside ? wrapped : ''}</saml:EncryptedAssertion>`;
}

describe('An encrypted SAML assertion', () => {
  let tenant;
  let app;
  let org;
  let certificate;
  let stranger;
  before(async () => {
    tenant = await newTenant();
    [app, org, stranger] = [await tenant.app(), await samlOrg(tenant), newSigningKey()];
    certificate = await certificateOf(org);
  });

  const certificateOf = async ({ sso }) => (await fetch(sso.entity_id.replace(/metadata$/, 'certificate'))).text();

  /** `inside` changes the assertion just before it is encrypted. A signature on the response comes after that. */
  function send(claims, { to = certificate, inside = (xml) => xml, how = {}, edit = (xml) => xml, ...options } = {}) {
    const hide = (xml) => xml.replace(ASSERTION, (assertion) => encrypted(inside(assertion), to, how));
    const steps = options.signs === 'response' ? { edit: (xml) => hide(edit(xml)) } : { edit, tamper: hide };
    return attempt(app, org, claims, { ...steps, ...options });
  }

  it('is for a key of the connection’s own, which its metadata publishes and the database holds sealed', async () => {
    const bare = certificate.replace(/-----.*-----|\s/g, '');
    const metadata = (await (await fetch(org.sso.entity_id)).text()).replace(/\s/g, '');
    for (const use of ['signing', 'encryption']) expect(metadata.split(`use="${use}"`)[1]).to.include(bare);
    const other = await tenant.org();
    const [first, second] = await Promise.all([certificateOf(other), certificateOf(other)]);
    expect(first).to.equal(second).and.not.equal(certificate);
    const { private_key } = await tenant.muster.platform.db('saml_keys').where({ org_id: org.id }).first();
    expect(Buffer.from(private_key).toString()).not.to.include('PRIVATE KEY');
  });

  const undeclared = (xml) => xml.replace(/ xmlns:saml="[^"]*"/, '');
  const shapes = {
    'AD FS and Entra ID': { how: { mode: 'cbc' } },
    Okta: { how: { mode: 'cbc', beside: true } },
    Keycloak: { signs: 'response', how: { transport: 'sha256' } },
    'one that leaves its prefix to the response': { inside: undeclared },
    'one that does so under the response’s signature': { signs: 'response', inside: undeclared },
  };
  for (const [name, options] of Object.entries(shapes)) {
    it(`signs in as it comes from ${name}`, async () => {
      const email = org.address();
      const { page, redeem } = await send({ sub: name, email, attributes: { email, firstName: 'Zoë' } }, options);
      expect(page.atApp, page.text).to.equal(true);
      expect((await redeem(page)).claims()).to.include({ email, given_name: 'Zoë' });
    });
  }

  it('gets one answer, however it fails to open', async () => {
    const flip = (at) => (bytes) =>
      bytes.map((byte, index) => (index === (at + bytes.length) % bytes.length ? byte ^ 64 : byte));
    const failures = [
      { to: stranger.signingCert },
      { how: { damage: flip(-1) } },
      { how: { mode: 'cbc', damage: flip(-17) } },
      { how: { mode: 'cbc', damage: flip(0) } },
      { how: { mode: 'cbc', damage: (bytes) => bytes.subarray(0, 21) } },
      { inside: (xml) => xml.replace(SIGNATURE, '') },
      { inside: (xml) => xml.replace('staff-', 'boss-') },
      { inside: (xml) => `<!DOCTYPE a [<!ENTITY b "c">]>${xml}` },
      { inside: (xml) => xml.replace(SIGNATURE, '').replace('staff-', 'boss-') + xml },
      { inside: (xml) => xml.replace(SIGNATURE, '').replace('</saml:Assertion>', () => `${xml}</saml:Assertion>`) },
      { inside: (xml) => xml.replace('<saml:Subject>', `${'<a/>'.repeat(12_000)}$&`) },
      stranger,
      { ...stranger, signs: 'response' },
      { signs: 'response', tamper: (xml) => xml.replace(/ IssueInstant="2/, ' IssueInstant="3') },
    ];
    for (const [index, options] of failures.entries()) {
      const { page } = await send({ email: org.address() }, options);
      expect([page.status, page.dom.querySelector('.detail')?.text], `case ${index}`).to.deep.equal([
        400,
        'The assertion could not be decrypted with the connection’s key, or is signed by none of its certificates.',
      ]);
    }
  });

  it('is refused with RSA 1.5, or beside a plain one', async () => {
    const claims = { email: org.address() };
    expect((await send(claims, { how: { transport: 'rsa15' } })).page.text).to.include('rsa-1_5. Choose RSA-OAEP');
    const tamper = (xml) => xml.replace(ASSERTION, (plain) => encrypted(plain, certificate, {}) + plain);
    expect((await attempt(app, org, claims, { tamper })).page.text).to.include('exactly one');
  });

  for (const signs of ['assertion', 'response']) {
    it(`meets every check of a plain one, with the ${signs} signed`, async () => {
      const inMinutes = (minutes) => new Date(Date.now() + minutes * 60_000).toISOString();
      const once = { tags: { AssertionID: `_${signs}` } };
      expect((await send({ email: org.address() }, { signs, ...once })).page.atApp).to.equal(true);
      for (const [options, cause] of [
        [once, 'used before'],
        [{ tags: { Audience: 'urn:another' } }, 'audience mismatch'],
        [{ tags: { Issuer: 'urn:another' } }, 'Unknown SAML issuer'],
        [{ tags: { SubjectRecipient: 'urn:another' } }, 'Recipient is not'],
        [{ tags: { Destination: 'urn:another' } }, 'Destination is'],
        [{ tags: { ConditionsNotOnOrAfter: inMinutes(-4) } }, 'expired'],
        [{ tags: { ConditionsNotBefore: inMinutes(4) } }, 'not yet valid'],
        [{ requestSignatureAlgorithm: `${DSIG}rsa-sha1` }, 'SHA-1'],
        [{ edit: (xml) => xml.replace(/(Recipient="[^"]*") InResponseTo="[^"]*"/, '$1') }, 'does not answer'],
        [{ edit: (xml) => xml.replace(/<saml:AuthnStatement.*<\/saml:AuthnStatement>/, '') }, 'no AuthnStatement'],
      ]) {
        expect((await send({ email: org.address() }, { signs, ...options })).page.text).to.include(cause);
      }
    });
  }
});
