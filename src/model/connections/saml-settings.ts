import { X509Certificate } from 'node:crypto';
import { invalidField } from '../../http/errors.ts';
import { isLoopbackHost } from '../../platform/networks.ts';
import type { MappedField, SamlChanges } from './schemas.ts';

export interface SamlSettings {
  idp_entity_id?: string;
  sso_url?: string;
  /** PEM. */
  certificates?: string[];
  attribute_mapping?: Partial<Record<MappedField, string>>;
}

const MIN_KEY_BITS = 2048;

/** The changes as they are stored, or a refusal that names the field. */
export function checkSaml(changes: SamlChanges): SamlChanges {
  const { idp_entity_id, sso_url, certificates } = changes;
  if (sso_url && !isSafeForBrowsers(new URL(sso_url))) {
    throw invalidField('sso.saml.sso_url', 'must be https, with no user name or password');
  }
  return {
    ...changes,
    ...(idp_entity_id && { idp_entity_id: idp_entity_id.trim() }),
    ...(certificates && { certificates: [...new Set(certificates.map(toPem))] }),
  };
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

function parseCertificate(text: string): { pem: string; rsaBits: number } | undefined {
  const base64 = text.split('-----BEGIN CERTIFICATE-----').at(-1)?.split('-----END')[0] ?? '';
  try {
    const certificate = new X509Certificate(Buffer.from(base64.replace(/\s/g, ''), 'base64'));
    const { asymmetricKeyType, asymmetricKeyDetails } = certificate.publicKey;
    const rsaBits = (asymmetricKeyType === 'rsa' && asymmetricKeyDetails?.modulusLength) || 0;
    return { pem: certificate.toString(), rsaBits };
  } catch {
    return undefined;
  }
}
