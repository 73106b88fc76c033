import { generateKeyPairSync, randomUUID, sign, X509Certificate } from 'node:crypto';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { listenForTests } from './receiver.ts';
import { unique } from './tenant.ts';
import { assertAtProvider } from './upstream.ts';

const SAML = 'urn:oasis:names:tc:SAML:2.0';
const escaped = (value) => String(value).replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);

function der(tag, ...parts) {
  const body = Buffer.concat(parts);
  const length =
    body.length < 128 ? [body.length] : body.length < 256 ? [0x81, body.length] : [0x82, body.length >> 8, body.length];
  return Buffer.concat([Buffer.of(tag, ...length), body]);
}

/** An RSA key and the least that makes a self-signed certificate of it, since Node reads them but makes none. */
export function newSigningKey(modulusLength = 2048, expiresAt = Date.UTC(2049, 0)) {
  const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength });
  const sha256WithRsa = Buffer.from('300d06092a864886f70d01010b0500', 'hex');
  const name = der(0x30, der(0x31, der(0x30, Buffer.from('0603550403', 'hex'), der(0x0c, Buffer.from('Provider')))));
  const end = `${new Date(expiresAt).toISOString().replace(/\D/g, '').slice(2, 14)}Z`;
  const validity = der(0x30, ...['200101000000Z', end].map((time) => der(0x17, Buffer.from(time))));
  const key = publicKey.export({ type: 'spki', format: 'der' });
  const body = der(0x30, der(0x02, Buffer.of(1)), sha256WithRsa, name, validity, name, key);
  const signature = der(0x03, Buffer.of(0), sign('sha256', body, privateKey));
  return {
    privateKey: privateKey.export({ type: 'pkcs8', format: 'pem' }),
    signingCert: new X509Certificate(der(0x30, body, sha256WithRsa, signature)).toString(),
  };
}

let shared;

export function sharedSamlProvider() {
  shared ??= startSamlProvider();
  return shared;
}

/**
 * A customer's SAML provider, on samlify, and on another site than Muster. It learns an application's address from the
 * metadata at its entity ID. Its page takes `{ email, sub, attributes }` to assert, as the OIDC one takes claims.
 */
async function startSamlProvider() {
  const samlify = await import('samlify');
  // It insists on a schema validator, and those that it offers need Java or a compiler.
  samlify.setSchemaValidator({ validate: async () => 'not validated' });
  const server = createServer();
  const origin = `http://127.0.0.1:${await listenForTests(server)}`;
  const [entityId, ssoUrl, key] = [`${origin}/entity`, `${origin}/sso`, newSigningKey()];
  const identity = (settings) =>
    samlify.IdentityProvider({
      entityID: entityId,
      singleSignOnService: [{ Binding: `${SAML}:bindings:HTTP-Redirect`, Location: ssoUrl }],
      singleLogoutService: [{ Binding: `${SAML}:bindings:HTTP-Redirect`, Location: `${origin}/logout` }],
      ...key,
      ...settings,
    });

  /** The form that answers the request in `url`. `tags` and `edit` change the XML before it is signed. */
  async function answer(url, claims, { signs = 'assertion', tags, edit = (xml) => xml, ...settings } = {}) {
    const query = Object.fromEntries(url.searchParams);
    const idp = identity(settings);
    const request = await idp.parseLoginRequest(samlify.ServiceProvider({}), 'redirect', { query });
    const published = await (await fetch(request.extract.issuer)).text();
    const metadata = signs === 'response' ? published.replace('WantAssertionsSigned="true"', '') : published;
    const sp = samlify.ServiceProvider({ metadata, wantMessageSigned: signs === 'both' });
    const acsUrl = sp.entityMeta.getAssertionConsumerService('post');
    const values = { ...tagsFor(request.extract, acsUrl, claims), Issuer: entityId, ...tags };
    const { context } = await idp.createLoginResponse(sp, request, 'post', {}, (template) => ({
      context: edit(samlify.SamlLib.replaceTagsByValue(withStatements(template, claims), values)),
    }));
    return { acsUrl, xml: Buffer.from(context, 'base64').toString(), RelayState: query.RelayState };
  }

  async function pageFor(request) {
    if (request.method === 'GET') {
      return `<h1>Provider</h1><form method="post" action="${escaped(request.url)}"><input name="claims"><button>Assert</button></form>`;
    }
    const claims = JSON.parse(new URLSearchParams(await text(request)).get('claims'));
    const { acsUrl, xml, RelayState } = await answer(new URL(request.url, origin), claims);
    const inputs = Object.entries({ SAMLResponse: Buffer.from(xml).toString('base64'), RelayState }).map(
      ([name, value]) => `<input type="hidden" name="${name}" value="${escaped(value)}">`,
    );
    return `<form method="post" action="${acsUrl}">${inputs.join('')}<button>Continue</button></form><script>document.forms[0].submit()</script>`;
  }

  const metadata = identity().getMetadata();
  server.on('request', async (request, response) => {
    if (request.url === '/metadata') return response.end(metadata);
    const html = await pageFor(request).catch((error) => `<h1>${escaped(error)}</h1>`);
    response.writeHead(200, { 'content-type': 'text/html; charset=utf-8' }).end(`<body>${html}</body>`);
  });
  return { entityId, ssoUrl, certificate: key.signingCert, metadata, metadataUrl: `${origin}/metadata`, answer };
}

function tagsFor({ issuer, request }, acsUrl, { sub, email }) {
  const [start, end] = [0, 5 * 60_000].map((later) => new Date(Date.now() + later).toISOString());
  return {
    ID: `_${randomUUID()}`,
    AssertionID: `_${randomUUID()}`,
    InResponseTo: request.id,
    StatusCode: `${SAML}:status:Success`,
    Destination: acsUrl,
    SubjectRecipient: acsUrl,
    Audience: issuer,
    IssueInstant: start,
    ConditionsNotBefore: start,
    ConditionsNotOnOrAfter: end,
    SubjectConfirmationDataNotOnOrAfter: end,
    NameID: sub ?? email,
    NameIDFormat: sub ? `${SAML}:nameid-format:persistent` : 'urn:oasis:names:tc:SAML:1.1:nameid-format:emailAddress',
  };
}

function withStatements(template, { sub, email, attributes = sub ? { email } : {} }) {
  const value = (each) => `<saml:AttributeValue xsi:type="xs:string">${escaped(each)}</saml:AttributeValue>`;
  const sent = Object.entries(attributes).map(
    ([name, values]) =>
      `<saml:Attribute Name="${escaped(name)}">${[values].flat().map(value).join('')}</saml:Attribute>`,
  );
  const context = `<saml:AuthnContext><saml:AuthnContextClassRef>${SAML}:ac:classes:Password</saml:AuthnContextClassRef></saml:AuthnContext>`;
  return template
    .replace('{AuthnStatement}', `<saml:AuthnStatement AuthnInstant="{IssueInstant}">${context}</saml:AuthnStatement>`)
    .replace('{AttributeStatement}', () =>
      sent.length ? `<saml:AttributeStatement>${sent.join('')}</saml:AttributeStatement>` : '',
    );
}

/** An organization with a verified domain of its own, connected to the provider by its metadata URL. */
export async function samlOrg(tenant, sso = {}, fields = {}) {
  const org = await tenant.org({ ...fields, sso: { enabled: true, jit: true, ...sso } });
  await tenant.core.ok.post(`${org.path}/sso/saml-metadata`, { url: (await sharedSamlProvider()).metadataUrl });
  const domain = `${unique('corp')}.example`;
  await tenant.verifyDomain(org, domain);
  return { ...org, domain, address: () => `${unique('staff')}@${domain}` };
}

/** For a browser without JavaScript, which has to press the provider's second button itself. */
export async function assertAtSamlProvider(page, claims) {
  return (await assertAtProvider(page, claims)).submit();
}
