import type { Element } from '@xmldom/xmldom';
import { ApiError, invalidField } from '../../http/errors.ts';
import { validate } from '../../http/validate.ts';
import { SECOND } from '../../platform/clock.ts';
import { outboundProblem } from '../../platform/outbound.ts';
import type { Platform } from '../../platform/platform.ts';
import { errorMessage } from '../../platform/setup-error.ts';
import { checkSaml, usableUntil } from '../connections/saml-settings.ts';
import { SamlChanges, SamlMetadata } from '../connections/schemas.ts';
import { attributeOf, isElement, NAMESPACES, parseXml, select, textOf, XmlProblem } from './xml.ts';

const LIMITS = { bytes: 256 * 1024, parts: 10_000 };
const BINDINGS = 'urn:oasis:names:tc:SAML:2.0:bindings';
const MAX_CERTIFICATES = 10;
const MAX_REDIRECTS = 3;
export const FETCH_PATIENCE = 10 * SECOND;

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
    const root = await parseXml(text.slice(Math.max(0, text.indexOf('<'))).trimEnd(), LIMITS);
    return { ...changesFrom(reach, root), metadata_url: url ?? null };
  } catch (error) {
    if (!(error instanceof XmlProblem)) throw error;
    throw url ? invalidField('url', `gives a document that ${error.message}`) : invalidField('xml', error.message);
  }
}

/** It follows redirects within one origin, as authentik's address needs, and names the target of any other. */
async function download({ outbound, settings }: Reach, address: string): Promise<string> {
  const problem = outboundProblem(settings.outboundAllow, address);
  if (problem) throw invalidField('url', problem);
  const deadline = performance.now() + FETCH_PATIENCE;
  let url = new URL(address);
  for (let redirects = 0; ; redirects++) {
    const timeout = Math.ceil((deadline - performance.now()) / SECOND) * SECOND;
    const response = await outbound.fetch(url.href, { timeout }).catch((error) => {
      throw invalidField('url', `could not be fetched: ${errorMessage(error)}`);
    });
    if (response.status === 200) return decoded(response);
    const location = response.headers.get('location');
    const next = location && URL.parse(location, url.href);
    if (!next || next.origin !== url.origin || redirects === MAX_REDIRECTS) {
      const advice = next ? `; give the address that it redirects to, ${next.href.slice(0, 300)}` : '';
      throw invalidField('url', `answered ${response.status}${advice}`);
    }
    url = next;
  }
}

async function decoded(response: Response): Promise<string> {
  const bytes = Buffer.from(await response.arrayBuffer());
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)];
  return new TextDecoder(encoding).decode(bytes);
}

function changesFrom({ settings }: Reach, root: Element): SamlChanges {
  const { entity, provider } = onlyProvider(root);
  const [redirect, post] = ['HTTP-Redirect', 'HTTP-POST'].map((binding) =>
    select(provider, 'metadata', 'SingleSignOnService').find(
      (each) => attributeOf(each, 'Binding') === `${BINDINGS}:${binding}`,
    ),
  );
  if (!redirect && !post)
    throw new XmlProblem('has no SingleSignOnService with the HTTP-Redirect or HTTP-POST binding');
  const changes = {
    idp_entity_id: attributeOf(entity, 'entityID'),
    sso_url: attributeOf(redirect ?? post, 'Location'),
    sso_binding: redirect ? null : ('post' as const),
    sign_requests: ['true', '1'].includes(attributeOf(provider, 'WantAuthnRequestsSigned')) || null,
    certificates: signingCertificates(provider),
  };
  try {
    validate('body', SamlChanges, changes);
    return checkSaml(settings, changes);
  } catch (error) {
    throw error instanceof ApiError ? new XmlProblem(`cannot be used: ${error.message.replace(/\.$/, '')}`) : error;
  }
}

/** One that is weak or unreadable is passed over, unless there is no other, when it is left in to be refused by name. */
function signingCertificates(provider: Element): string[] {
  const all = select(provider, 'metadata', 'KeyDescriptor')
    .filter((key) => attributeOf(key, 'use') !== 'encryption')
    // Any after the first are the authorities that issued it.
    .flatMap((key) => select(key, 'signature', 'KeyInfo', 'X509Data', 'X509Certificate').slice(0, 1))
    .map((certificate) => textOf(certificate).replace(/\s/g, ''));
  if (all.length === 0) throw new XmlProblem('has no signing certificate');
  const usable = [...new Set(all)]
    .map((text) => ({ text, until: usableUntil(text) ?? 0 }))
    .filter(({ until }) => until);
  const latest = usable.toSorted((one, other) => other.until - one.until).slice(0, MAX_CERTIFICATES);
  return usable.length > 0 ? usable.filter((each) => latest.includes(each)).map(({ text }) => text) : all.slice(0, 1);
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
