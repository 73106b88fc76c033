import { X509Certificate } from 'node:crypto';
import { invalidField } from '../../http/errors.ts';
import { isLoopbackHost } from '../../platform/networks.ts';
import { outboundProblem } from '../../platform/outbound.ts';
import type { Settings } from '../../platform/settings.ts';
import type { MappedField, SamlChanges } from './schemas.ts';

export interface SamlSettings {
  idp_entity_id?: string;
  sso_url?: string;
  sso_binding?: 'redirect' | 'post';
  sign_requests?: boolean;
  metadata_url?: string;
  /** PEM. */
  certificates?: string[];
  attribute_mapping?: Partial<Record<MappedField, string>>;
}

const MIN_KEY_BITS = 2048;

/** The changes as they are stored, or a refusal that names the field. */
export function checkSaml({ outboundAllow }: Settings, changes: SamlChanges): SamlChanges {
  const { idp_entity_id, sso_url, metadata_url, certificates } = changes;
  const problem = metadata_url && outboundProblem(outboundAllow, metadata_url);
  if (problem) throw invalidField('sso.saml.metadata_url', problem);
  if (sso_url && !isSafeForBrowsers(new URL(sso_url))) {
    throw invalidField('sso.saml.sso_url', 'must be https, with no user name or password');
  }
  return {
    ...changes,
    ...(idp_entity_id && { idp_entity_id: idp_entity_id.trim() }),
    ...(certificates && { certificates: [...new Set(certificates.map(toPem))] }),
  };
}

/** When a certificate expires, or undefined for one whose key Muster would not trust. */
export function usableUntil(text: string): number | undefined {
  const certificate = parseCertificate(text);
  return certificate && certificate.rsaBits >= MIN_KEY_BITS ? certificate.expiresAt : undefined;
}

// Muster never calls this address, so the outbound guard has no say in it.
function isSafeForBrowsers({ protocol, hostname, username, password }: URL): boolean {
  return !username && !password && (protocol === 'https:' || isLoopbackHost(hostname));
}

// The dates are not checked: the certificate only carries a key, which is trusted because an administrator gave it.
function toPem(text: string, index: number): string {
  const refusal = (message: string) => invalidField(`sso.saml.certificates.${index}`, message);
  if (text.split('-----BEGIN').length > 2) throw refusal('must hold one certificate and nothing else');
  const certificate = parseCertificate(text);
  if (!certificate) throw refusal('must be an X.509 certificate, in PEM or base64');
  if (certificate.rsaBits < MIN_KEY_BITS) throw refusal(`must have an RSA key of ${MIN_KEY_BITS} bits or more`);
  return certificate.pem;
}

function parseCertificate(text: string): { pem: string; rsaBits: number; expiresAt: number } | undefined {
  const base64 = text.split('-----BEGIN CERTIFICATE-----').at(-1)?.split('-----END')[0] ?? '';
  try {
    const certificate = new X509Certificate(Buffer.from(base64.replace(/\s/g, ''), 'base64'));
    const { asymmetricKeyType, asymmetricKeyDetails } = certificate.publicKey;
    const rsaBits = (asymmetricKeyType === 'rsa' && asymmetricKeyDetails?.modulusLength) || 0;
    return { pem: certificate.toString(), rsaBits, expiresAt: Date.parse(certificate.validTo) };
  } catch {
    return undefined;
  }
}
