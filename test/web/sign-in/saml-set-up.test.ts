import { expect } from 'chai';
import { samlFromMetadata } from '../../../src/model/saml/metadata.ts';
import { Outbound } from '../../../src/platform/outbound.ts';
import { expectRefusal } from '../../support/api.ts';
import { newTenant } from '../../support/muster.ts';
import { startReceiver } from '../../support/receiver.ts';
import { newSigningKey, sharedSamlProvider } from '../../support/saml-provider.ts';
import { rejection } from '../../support/wait.ts';

const METADATA = 'urn:oasis:names:tc:SAML:2.0:metadata';
const KEY = /<KeyDescriptor.*?<\/KeyDescriptor>/s;
const bare = (pem) => pem.replace(/-----.*-----|\s/g, '');

describe('Setting up SAML', () => {
  let tenant;
  let org;
  let provider;
  let receiver;
  let xml;
  let expected;
  let second;
  before(async () => {
    [tenant, provider, receiver] = [await newTenant(), await sharedSamlProvider(), await startReceiver()];
    [org, xml, second] = [await tenant.org(), provider.metadata, newSigningKey().signingCert];
    expected = { idp_entity_id: provider.entityId, sso_url: provider.ssoUrl, certificates: [provider.certificate] };
  });
  beforeEach(() => save(null));

  const save = (saml) => tenant.core.patch(org.path, { sso: { saml } });
  const load = (body) => tenant.core.post(`${org.path}/sso/saml-metadata`, body);
  const answering = (respond) => ({ url: Object.assign(receiver, { respond }).url });
  const serving = (status, body, headers) => answering((response) => response.writeHead(status, headers).end(body));
  const grouped = (...entities) => `<EntitiesDescriptor xmlns="${METADATA}">${entities.join('')}</EntitiesDescriptor>`;
  const ownMetadata = async () => (await fetch(org.sso.entity_id)).text();

  it('publishes each connection’s own metadata before anything is set up, in its own issuer only', async () => {
    const base = `${tenant.issuerUrl}/sso/${org.sso.id}`;
    expect(org.sso).to.include({ entity_id: `${base}/metadata`, acs_url: `${base}/acs` });
    expect(await ownMetadata())
      .to.include(`entityID="${base}/metadata"`)
      .and.include(`Location="${base}/acs"`);
    const elsewhere = org.sso.entity_id.replace(tenant.issuerId, (await tenant.sibling()).issuerId);
    expect((await fetch(elsewhere)).status).to.equal(404);
  });

  it('reads metadata as people save it', async () => {
    const prefixed = xml.replace(/<(\/?)(?!ds:)(?=\w)/g, '<$1m:').replace('xmlns=', 'xmlns:m=');
    const sources = [
      () => ({ xml }),
      () => ({ xml: `\ufeff \r\n<?xml version="1.0"?>\r\n${xml.replaceAll('><', '>\r\n\t<')}\r\n\r\n` }),
      () => ({ xml: `This XML file does not appear to have any style information associated with it.\n${xml}` }),
      () => ({ xml: xml.replace(bare(provider.certificate), (text) => text.replace(/.{60}/g, '$&&#13;\n  ')) }),
      () => ({ xml: prefixed.replace(' use="signing"', '') }),
      () => serving(200, Buffer.from(`\ufeff${xml}`, 'utf16le')),
      async () => ({ xml: grouped((await ownMetadata()).replace(/<\?.*\?>/, ''), grouped(xml)) }),
    ];
    for (const source of sources) {
      await save(null);
      const body = await source();
      const { data, text } = await load(body);
      const saml = { ...expected, ...(body.url && { metadata_url: body.url }) };
      expect(data?.sso, `${source}: ${text}`).to.deep.include({ type: 'saml', saml });
    }
  });

  it('takes every signing certificate once, no other, and keeps the mapping', async () => {
    await save({ attribute_mapping: { email: 'work' } });
    const next = xml.match(KEY)[0].replace(bare(provider.certificate), bare(second));
    const withKeys = async (more) => (await load({ xml: xml.replace(KEY, `$&$&${more}`) })).data.sso.saml;
    expect((await withKeys(next)).certificates).to.deep.equal([provider.certificate, second]);
    expect(await withKeys(next.replace('signing', 'encryption'))).to.deep.equal({
      ...expected,
      attribute_mapping: { email: 'work' },
    });
  });

  it('names what is wrong with metadata, and saves none of it', async () => {
    const own = await ownMetadata();
    const cases = [
      [() => ({}), 'either xml or url'],
      [() => ({ xml, url: provider.metadataUrl }), 'either xml or url'],
      [() => ({ xml: provider.metadataUrl }), 'not well-formed'],
      [() => ({ xml: xml.slice(0, -9) }), 'not well-formed'],
      [() => ({ xml: `<!DOCTYPE a [<!ENTITY b "c">]>${xml}` }), 'DOCTYPE'],
      [() => ({ xml: '<a>'.repeat(10_001) }), 'more than 10000'],
      [() => ({ xml: '<a>'.repeat(9000) + '</a>'.repeat(9000) }), 'not SAML 2.0 metadata'],
      [() => ({ xml: own }), 'no SAML 2.0 identity provider'],
      [() => ({ xml: grouped(xml, xml) }), '2 identity providers'],
      [() => ({ xml: xml.replace(KEY, '') }), 'no signing certificate'],
      [() => ({ xml: xml.replaceAll('HTTP-Redirect', 'SOAP') }), 'HTTP-Redirect or HTTP-POST'],
      [() => ({ xml: xml.replace(provider.ssoUrl, 'javascript:void(0)') }), 'sso_url must be an http'],
      [() => ({ xml: xml.replace(provider.entityId, 'a&#0;b') }), 'xml '],
      [() => ({ xml: xml.replace(bare(provider.certificate), 'AAAA') }), 'X.509'],
      [() => serving(200, '<!DOCTYPE html><html><h1>Sign in'), 'a web page'],
      [() => serving(200, xml.replace('><', `>${' '.repeat(300_000)}<`)), 'larger than'],
      [() => serving(302, '', { location: provider.metadataUrl }), 'redirects to'],
      [() => answering((response) => response.destroy()), 'could not be fetched'],
      [() => ({ url: provider.metadataUrl.replace('//', '//user:password@') }), 'no user name or password'],
    ];
    for (const [source, cause] of cases) {
      const response = await load(source());
      expectRefusal(response, 400, 'invalid_request');
      expect(response.body.error_description).to.include(cause);
    }
    expect((await tenant.core.ok.get(org.path)).sso.saml).to.deep.equal({});
  });

  it('fetches no metadata from a private address that the operator has not allowed', async () => {
    const { settings } = tenant.muster.platform;
    const outbound = new Outbound({ hosts: [], networks: [] });
    const calls = receiver.requests.length;
    const error = await rejection(samlFromMetadata({ settings, outbound }, serving(200, xml)));
    await outbound.close();
    expect(error.message).to.include('MUSTER_OUTBOUND_ALLOW');
    expect(receiver.requests).to.have.length(calls);
  });

  it('is saved by hand without contacting the provider', async () => {
    const calls = receiver.requests.length;
    const certificates = [bare(second), ` ${provider.certificate.replaceAll('\n', '\r\n')}`, second];
    const { data } = await save({ idp_entity_id: ' urn:acme ', sso_url: receiver.url, certificates });
    expect(data.sso.saml).to.deep.equal({
      idp_entity_id: 'urn:acme',
      sso_url: receiver.url,
      certificates: [second, provider.certificate],
    });
    expect(receiver.requests).to.have.length(calls);
    const weak = newSigningKey(1024);
    for (const certificate of ['text', weak.signingCert, weak.privateKey, second + provider.certificate]) {
      expectRefusal(
        await save({ certificates: [second, certificate] }),
        400,
        'invalid_request',
        'sso.saml.certificates.1',
      );
    }
    expectRefusal(await save({ sso_url: 'http://idp.example/sso' }), 400, 'invalid_request', 'sso.saml.sso_url');
  });
});
