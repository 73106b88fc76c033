import { publicDecrypt } from 'node:crypto';
import type { Element } from '@xmldom/xmldom';
import { MINUTE, now } from '../../platform/clock.ts';
import { SsoFailure } from '../sso/protocol.ts';
import { attributeOf, isElement, select, textOf } from './xml.ts';

/** What the Web Browser SSO profile asks for and node-saml leaves to its caller. */

export const CLOCK_SKEW = 3 * MINUTE;
const SUCCESS = 'urn:oasis:names:tc:SAML:2.0:status:Success';
const BEARER = 'urn:oasis:names:tc:SAML:2.0:cm:bearer';

export interface Expected {
  acsUrl: string;
  requestId: string;
}

const invalid = (detail: string): SsoFailure => new SsoFailure('invalid', detail);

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

  const anywhere = (name: string): Element[] => [...response.getElementsByTagNameNS('*', name)];
  if (anywhere('EncryptedAssertion').length > 0)
    throw invalid('The assertion is encrypted. Turn that off at the provider.');
  if (anywhere('Assertion').length !== 1) throw invalid('The response must hold exactly one assertion.');
  const methods = [...anywhere('SignatureMethod'), ...anywhere('DigestMethod')];
  if (methods.length === 0) throw invalid('Neither the response nor the assertion is signed.');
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
  if (ours.length === 0) throw invalid(`The assertion’s Recipient is not ${acsUrl}.`);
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
export function likelySigners(response: Element, certificates: string[]): string[] {
  const signatures = [response, ...select(response, 'assertion', 'Assertion')].flatMap((signed) =>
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
