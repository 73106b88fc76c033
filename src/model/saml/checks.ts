import { publicDecrypt } from 'node:crypto';
import type { Element } from '@xmldom/xmldom';
import { now } from '../../platform/clock.ts';
import { CLOCK_SKEW, SsoFailure } from '../sso/protocol.ts';
import { anywhere, attributeOf, isElement, select, textOf } from './xml.ts';

/** What the Web Browser SSO profile asks for and node-saml leaves to its caller. */

const SUCCESS = 'urn:oasis:names:tc:SAML:2.0:status:Success';
const BEARER = 'urn:oasis:names:tc:SAML:2.0:cm:bearer';

export interface Expected {
  acsUrl: string;
  requestId: string;
}

export const invalid = (detail: string): SsoFailure => new SsoFailure('invalid', detail);

/** The response around the assertion may be unsigned, so it is read only for reasons to refuse. */
export function checkEnvelope(response: Element, { acsUrl, requestId }: Expected): void {
  if (!isElement(response, 'protocol', 'Response')) throw invalid('The answer is not a SAML 2.0 response.');
  const destination = attributeOf(response, 'Destination');
  if (destination && destination !== acsUrl)
    throw invalid(`The response’s Destination is ${destination}, not ${acsUrl}.`);
  if (attributeOf(response, 'InResponseTo') !== requestId) throw invalid('The response does not answer this sign-in.');

  const [code] = select(response, 'protocol', 'Status', 'StatusCode');
  if (attributeOf(code, 'Value') !== SUCCESS) {
    const status = attributeOf(select(code, 'protocol', 'StatusCode')[0] ?? code, 'Value')
      .split(':')
      .at(-1);
    const message = textOf(select(response, 'protocol', 'Status', 'StatusMessage')[0]);
    throw new SsoFailure('refused', [status || 'No status', message].filter(Boolean).join(': '));
  }
  if (assertionsIn(response) !== 1) throw invalid('The response must hold exactly one assertion.');
}

export function assertionsIn(element: Element): number {
  return anywhere(element, 'Assertion').length + anywhere(element, 'EncryptedAssertion').length;
}

/** Key transport has a digest too, for which SHA-1 is usual and sound, so this looks only inside signatures. */
export function refuseSha1(signed: Element): void {
  const methods = anywhere(signed, 'Signature').flatMap((signature) =>
    ['SignatureMethod', 'DigestMethod'].flatMap((name) => anywhere(signature, name)),
  );
  if (methods.some((method) => /sha1$/i.test(attributeOf(method, 'Algorithm')))) {
    throw invalid('The signature uses SHA-1. Choose SHA-256 at the provider.');
  }
}

/** For the assertion as it was signed. Returns the time from which it would be refused as expired. */
export function checkAssertion(assertion: Element, { acsUrl, requestId }: Expected): number {
  if (select(assertion, 'assertion', 'AuthnStatement').length === 0)
    throw invalid('The assertion has no AuthnStatement.');
  const bearers = select(assertion, 'assertion', 'Subject', 'SubjectConfirmation')
    .filter((confirmation) => attributeOf(confirmation, 'Method') === BEARER)
    .flatMap((confirmation) => select(confirmation, 'assertion', 'SubjectConfirmationData'));
  if (bearers.length === 0) throw invalid('The assertion has no bearer SubjectConfirmation.');
  const ours = bearers.filter((data) => attributeOf(data, 'Recipient') === acsUrl);
  if (ours.length === 0)
    throw invalid(
      `The assertion’s Recipient is not ${acsUrl}, but ${attributeOf(bearers[0], 'Recipient') || 'empty'}.`,
    );
  const answering = ours.find((data) => attributeOf(data, 'InResponseTo') === requestId);
  if (!answering) throw invalid('The assertion does not answer this sign-in.');
  const until = Date.parse(attributeOf(answering, 'NotOnOrAfter')) + CLOCK_SKEW;
  if (!(until > now())) throw invalid('The assertion has expired.');
  return until;
}

/**
 * node-saml parses and digests the whole document again for each certificate, which a stranger could make take seconds.
 * This leaves it only those whose key made one of the two signatures, of whatever. It proves nothing by itself.
 */
export function likelySigners(parent: Element, certificates: string[]): string[] {
  const signatures = [parent, ...select(parent, 'assertion', 'Assertion')].flatMap((signed) =>
    select(signed, 'signature', 'Signature', 'SignatureValue').slice(0, 1),
  );
  const made = (certificate: string, signature: Element): boolean => {
    try {
      return publicDecrypt(certificate, Buffer.from(textOf(signature), 'base64')).length > 0;
    } catch {
      return false;
    }
  };
  return certificates.filter((certificate) => signatures.some((signature) => made(certificate, signature)));
}
