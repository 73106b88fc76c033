import { SAML, type SamlConfig, ValidateInResponseTo } from '@node-saml/node-saml';
import { getVerifiedXml, parseDomFromString, xpath } from '@node-saml/node-saml/lib/xml.js';
import type { SamlSettings } from '../connections/saml-settings.ts';
import { CLOCK_SKEW } from '../sso/protocol.ts';

/** Both ends of a connection. */
export interface Parties {
  entityId: string;
  acsUrl: string;
  provider: SamlSettings;
}

export function ourSide({ entityId, acsUrl }: Parties) {
  return { issuer: entityId, callbackUrl: acsUrl, identifierFormat: null };
}

/**
 * node-saml's own copy of xml-encryption lacks the key transport that Keycloak uses. So for an encrypted assertion its
 * two other steps are called one by one, which is why its version is exact.
 */
export class Library extends SAML {
  constructor(parties: Parties, more: Partial<SamlConfig> = {}) {
    const { idp_entity_id = '', sso_url, certificates = [] } = parties.provider;
    super({
      ...ourSide(parties),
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

  /** The issuer, audience and times of an assertion that is known to be signed. */
  async checkConditions(assertion: string): Promise<void> {
    await this.processValidlySignedAssertionAsync(assertion, '', null, false);
  }
}

/** What the signature of the element at this path covers, if one of these certificates made it. */
export async function signedPart(xml: string, path: string, certificates: string[]): Promise<string | undefined> {
  if (certificates.length === 0) return undefined;
  const [element] = xpath.selectElements(await parseDomFromString(xml), path);
  return (element && getVerifiedXml(xml, element, certificates)) ?? undefined;
}
