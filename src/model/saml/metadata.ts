import type { Element } from '@xmldom/xmldom';
import { ApiError, invalidField } from '../../http/errors.ts';
import { validate } from '../../http/validate.ts';
import { outboundProblem } from '../../platform/outbound.ts';
import type { Platform } from '../../platform/platform.ts';
import { errorMessage } from '../../platform/setup-error.ts';
import { checkSaml } from '../connections/saml-settings.ts';
import { SamlChanges, SamlMetadata } from '../connections/schemas.ts';
import { attributeOf, isElement, NAMESPACES, parseXml, select, textOf, XmlProblem } from './xml.ts';

const LIMITS = { bytes: 256 * 1024, parts: 10_000 };
const REDIRECT_BINDING = 'urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect';

type Reach = Pick<Platform, 'outbound' | 'settings'>;

/**
 * The `sso.saml` changes that a provider's metadata calls for, or a 400 that names `xml` or `url` and the cause.
 * It may wait on the network, so call it outside any transaction.
 */
export async function samlFromMetadata(reach: Reach, source: { xml?: string; url?: string }): Promise<SamlChanges> {
  validate('body', SamlMetadata, source);
  const { xml, url } = source;
  if (!xml === !url) throw invalidField('body', 'must have either xml or url');
  const text = url ? await download(reach, url) : (xml ?? '');
  try {
    // Before the XML there may be a byte-order mark, or the line that a browser shows above it.
    return changesFrom(await parseXml(text.slice(Math.max(0, text.indexOf('<'))).trimEnd(), LIMITS));
  } catch (error) {
    if (!(error instanceof XmlProblem)) throw error;
    throw url ? invalidField('url', `gives a document that ${error.message}`) : invalidField('xml', error.message);
  }
}

async function download({ outbound, settings }: Reach, url: string): Promise<string> {
  const problem = outboundProblem(settings.outboundAllow, url);
  if (problem) throw invalidField('url', problem);
  const response = await outbound.fetch(url).catch((error) => {
    throw invalidField('url', `could not be fetched: ${errorMessage(error)}`);
  });
  if (response.status !== 200) {
    const advice = response.headers.has('location') ? '; give the address that it redirects to' : '';
    throw invalidField('url', `answered ${response.status}${advice}`);
  }
  const bytes = Buffer.from(await response.arrayBuffer());
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  return new TextDecoder(encoding).decode(bytes);
}

function changesFrom(root: Element): SamlChanges {
  const { entity, provider } = onlyProvider(root);
  const service = select(provider, 'metadata', 'SingleSignOnService').find(
    (each) => attributeOf(each, 'Binding') === REDIRECT_BINDING,
  );
  if (!service) throw new XmlProblem('has no SingleSignOnService with the HTTP-Redirect binding');
  const certificates = select(provider, 'metadata', 'KeyDescriptor')
    .filter((key) => attributeOf(key, 'use') !== 'encryption')
    // Any after the first are the authorities that issued it.
    .flatMap((key) => select(key, 'signature', 'KeyInfo', 'X509Data', 'X509Certificate').slice(0, 1))
    .map((certificate) => textOf(certificate).replace(/\s/g, ''));
  if (certificates.length === 0) throw new XmlProblem('has no signing certificate');
  const changes = {
    idp_entity_id: attributeOf(entity, 'entityID'),
    sso_url: attributeOf(service, 'Location'),
    certificates: [...new Set(certificates)],
  };
  try {
    validate('body', SamlChanges, changes);
    return checkSaml(changes);
  } catch (error) {
    throw error instanceof ApiError ? new XmlProblem(`cannot be used: ${error.message.replace(/\.$/, '')}`) : error;
  }
}

function onlyProvider(root: Element): { entity: Element; provider: Element } {
  const entities = isElement(root, 'metadata', 'EntityDescriptor')
    ? [root]
    : [...root.getElementsByTagNameNS(NAMESPACES.metadata, 'EntityDescriptor')];
  if (entities.length === 0) throw new XmlProblem('is not SAML 2.0 metadata');
  const [first, ...others] = entities.flatMap((entity) =>
    select(entity, 'metadata', 'IDPSSODescriptor')
      .filter((provider) => attributeOf(provider, 'protocolSupportEnumeration').includes(NAMESPACES.protocol))
      .map((provider) => ({ entity, provider })),
  );
  if (!first) throw new XmlProblem('describes no SAML 2.0 identity provider; it may be an application’s metadata');
  if (others.length > 0) throw new XmlProblem(`describes ${others.length + 1} identity providers, and must have one`);
  return first;
}
