import type { Element } from '@xmldom/xmldom';
import { errorMessage } from '../../platform/setup-error.ts';
import type { Connection } from '../connections/connection.ts';
import { type Assertion, SsoFailure } from '../sso/protocol.ts';
import { readAssertion } from './attributes.ts';
import {
  assertionsIn,
  checkAssertion,
  checkEnvelope,
  type Expected,
  invalid,
  likelySigners,
  refuseSha1,
} from './checks.ts';
import { checkAlgorithms, decrypted } from './decrypt.ts';
import { Library, type Parties, signedPart } from './library.ts';
import { anywhere, attributeOf, parseXml, select, textOf, XmlProblem } from './xml.ts';

/** Room for 1,000 groups as Keycloak writes them, each in an attribute of its own, and then encrypts them. */
export const LIMITS = { bytes: 1024 * 1024, parts: 12_000 };

export const NO_MATCH = 'The signature matches none of the connection’s certificates.';
/** With AES-CBC, telling bad padding from bad XML from a bad signature would let a stranger read an assertion. */
export const NOT_OPENED =
  'The assertion could not be decrypted with the connection’s key, or is signed by none of its certificates.';

/** All that checking an answer needs, as plain data, since another thread may do it. */
export interface Answer extends Expected {
  xml: string;
  entityId: string;
  connection: Connection;
  privateKey: string | undefined;
}

export interface Verified {
  assertion: Assertion;
  id: string;
  /** When it would be refused as expired. */
  until: number;
}

export async function verifyAnswer(answer: Answer): Promise<Verified> {
  const response = await parse(answer.xml);
  checkEnvelope(response, answer);
  refuseSha1(response);
  const isEncrypted = anywhere(response, 'EncryptedAssertion').length > 0;
  const open = isEncrypted ? encryptedAssertion : plainAssertion;
  const parties = { ...answer, provider: answer.connection.saml ?? {} };
  const assertion = await parse(await open(response, parties).catch((error) => Promise.reject(explained(error))));
  const until = checkAssertion(assertion, answer);
  return { assertion: readAssertion(assertion, answer.connection), id: attributeOf(assertion, 'ID'), until };
}

/** Checks the signature, issuer, audience and times, and returns only what the signature covers. */
async function plainAssertion(response: Element, answer: Answer & Parties): Promise<string> {
  if (anywhere(response, 'SignatureMethod').length === 0)
    throw invalid('Neither the response nor the assertion is signed.');
  const idpCert = likelySigners(response, answer.provider.certificates ?? []);
  if (idpCert.length === 0) throw invalid(NO_MATCH);
  const SAMLResponse = Buffer.from(answer.xml).toString('base64');
  const { profile } = await new Library(answer, { idpCert }).validatePostResponseAsync({ SAMLResponse });
  if (!profile?.getAssertionXml) throw invalid('There is no assertion.');
  return profile.getAssertionXml();
}

/** The same. Where the response is signed, what is decrypted is taken from what that signature covers. */
async function encryptedAssertion(response: Element, answer: Answer & Parties): Promise<string> {
  const { certificates = [], idp_entity_id } = answer.provider;
  checkAlgorithms(response);
  const covered = await signedPart(answer.xml, '/*', likelySigners(response, certificates));
  const envelope = covered ? await parse(covered) : response;
  const issuer = select(envelope, 'assertion', 'Issuer')
    .map(textOf)
    .find((each) => each !== idp_entity_id);
  if (covered && issuer !== undefined)
    throw invalid(`Unknown SAML issuer. Expected: ${idp_entity_id} Received: ${issuer}`);

  const open = async (): Promise<[holder: Element, assertion: string]> => {
    const [encrypted] = select(envelope, 'assertion', 'EncryptedAssertion');
    if (!encrypted || !answer.privateKey) throw new Error(NOT_OPENED);
    const scopes = [response, ...select(response, 'assertion', 'EncryptedAssertion'), envelope, encrypted];
    const xml = await decrypted(encrypted, answer.privateKey, scopes);
    const holder = await parse(xml);
    const [assertion] = select(holder, 'assertion', 'Assertion');
    if (!assertion || holder.children.length !== 1 || assertionsIn(holder) !== 1) throw new Error(NOT_OPENED);
    const signed = covered ? String(assertion) : await signedPart(xml, '/*/*', likelySigners(holder, certificates));
    if (!signed) throw new Error(NOT_OPENED);
    return [holder, signed];
  };
  const [holder, assertion] = await open().catch(() => Promise.reject(invalid(NOT_OPENED)));
  refuseSha1(holder);
  await new Library(answer).checkConditions(assertion);
  return assertion;
}

function explained(error: unknown): SsoFailure {
  if (error instanceof SsoFailure) return error;
  const message = errorMessage(error);
  if (message === 'Invalid signature') return invalid(NO_MATCH);
  if (message.startsWith('No valid subject confirmation'))
    return invalid('The assertion has expired, or a clock is wrong.');
  return invalid(error instanceof TypeError ? 'The assertion lacks a required part.' : message);
}

function parse(xml: string): Promise<Element> {
  return parseXml(xml, LIMITS).catch((error) => {
    throw error instanceof XmlProblem ? invalid(`The response ${error.message}.`) : error;
  });
}
