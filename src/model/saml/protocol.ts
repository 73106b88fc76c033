import { generateServiceProviderMetadata, SAML, type SamlConfig, ValidateInResponseTo } from '@node-saml/node-saml';
import type { Element } from '@xmldom/xmldom';
import { DAY, now } from '../../platform/clock.ts';
import { spendOnce } from '../../platform/once.ts';
import { newSecret } from '../../platform/secrets.ts';
import type { Settings } from '../../platform/settings.ts';
import { errorMessage } from '../../platform/setup-error.ts';
import { isConfigured, presentConnection } from '../connections/connection.ts';
import type { Organization } from '../organizations/model.ts';
import { type Protocol, SsoFailure } from '../sso/protocol.ts';
import { collectAnswer } from './answers.ts';
import { readAssertion } from './attributes.ts';
import { CLOCK_SKEW, checkAssertion, checkEnvelope, likelySigners } from './checks.ts';
import { attributeOf, parseXml, XmlProblem } from './xml.ts';

const LIMITS = { bytes: 128 * 1024, parts: 1000 };
const NO_MATCH = 'The signature matches none of the connection’s certificates.';

export const protocol: Protocol = {
  async depart({ settings }, organization, { state, email, fresh }) {
    const requestId = `_${newSecret('hex')}`;
    const saml = library(settings, organization, { forceAuthn: fresh, generateUniqueId: () => requestId });
    const url = await saml.getAuthorizeUrlAsync(state, { additionalParams: email ? { login_hint: email } : {} });
    return { url, kept: { requestId } };
  },

  async receive(platform, organization, query, { requestId }) {
    const { db, settings } = platform;
    const posted = await collectAnswer(platform, organization.issuer_id, query);
    if (!posted || !requestId) throw new SsoFailure('invalid', 'This browser brought no SAML response.');
    if (!isConfigured(organization)) throw new SsoFailure('unconfigured', 'The connection has no provider.');
    const expected = { acsUrl: presentConnection(settings, organization).acs_url, requestId };
    const xml = Buffer.from(posted, 'base64').toString().trim();

    const response = await parse(xml);
    checkEnvelope(response, expected);
    const idpCert = likelySigners(response, organization.sso.saml?.certificates ?? []);
    if (idpCert.length === 0) throw new SsoFailure('invalid', NO_MATCH);
    const assertion = await parse(await signedAssertion(library(settings, organization, { idpCert }), xml));
    const until = checkAssertion(assertion, expected);
    const id = attributeOf(assertion, 'ID');
    // The request that it answers is gone long before a day is out.
    if (!id || !(await spendOnce(db, `saml ${organization.id} ${id}`, Math.min(until, now() + DAY)))) {
      throw new SsoFailure('invalid', 'The assertion has been used before, or has no ID.');
    }
    return readAssertion(assertion, organization.sso.saml?.attribute_mapping);
  },
};

export function serviceMetadata(settings: Settings, organization: Organization): string {
  return generateServiceProviderMetadata(ourSide(settings, organization));
}

function ourSide(settings: Settings, organization: Organization) {
  const { entity_id, acs_url } = presentConnection(settings, organization);
  return { issuer: entity_id, callbackUrl: acs_url, identifierFormat: null };
}

function library(settings: Settings, organization: Organization, more: Partial<SamlConfig> = {}): SAML {
  const { idp_entity_id = '', sso_url, certificates = [] } = organization.sso.saml ?? {};
  return new SAML({
    ...ourSide(settings, organization),
    entryPoint: sso_url,
    idpIssuer: idp_entity_id,
    idpCert: certificates,
    // It still insists on one of the two. Providers differ in which they sign.
    wantAssertionsSigned: false,
    wantAuthnResponseSigned: false,
    // Its check takes any request of ours. Ours takes only this browser's.
    validateInResponseTo: ValidateInResponseTo.never,
    acceptedClockSkewMs: CLOCK_SKEW,
    // By default it demands a password, which turns away whoever signs in at their provider without one.
    disableRequestedAuthnContext: true,
    ...more,
  });
}

/** Checks the signature, issuer, audience and times, and returns only what the signature covers. */
async function signedAssertion(saml: SAML, xml: string): Promise<string> {
  try {
    const { profile } = await saml.validatePostResponseAsync({ SAMLResponse: Buffer.from(xml).toString('base64') });
    if (!profile?.getAssertionXml) throw new Error('There is no assertion.');
    return profile.getAssertionXml();
  } catch (error) {
    throw new SsoFailure('invalid', explained(error));
  }
}

function explained(error: unknown): string {
  const message = errorMessage(error);
  if (message === 'Invalid signature') return NO_MATCH;
  if (message.startsWith('No valid subject confirmation')) return 'The assertion has expired, or a clock is wrong.';
  return error instanceof TypeError ? 'The assertion lacks a required part.' : message;
}

function parse(xml: string): Promise<Element> {
  return parseXml(xml, LIMITS).catch((error) => {
    throw error instanceof XmlProblem ? new SsoFailure('invalid', `The response ${error.message}.`) : error;
  });
}
