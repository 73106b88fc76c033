import { KeyObject, randomBytes, webcrypto } from 'node:crypto';
import { busy } from '../../http/errors.ts';
import { DAY, now } from '../../platform/clock.ts';
import type { Platform } from '../../platform/platform.ts';
import { takingTurns } from '../../platform/turns.ts';
import { type Connected, connectionId } from '../connections/connection.ts';

/** In PEM. */
export interface SamlKey {
  privateKey: string;
  certificate: string;
}

const RSA = { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256', modulusLength: 2048, publicExponent: Uint8Array.of(1, 0, 1) };
// A provider holds a copy that only the customer can replace, and some refuse one that has expired.
const LIFETIME = 20 * 365 * DAY;

const purposeOf = ({ id }: Connected): string => `saml key ${id}`;
const inTurn = takingTurns({ atOnce: 1, mayWait: 100, refusal: busy });

export async function findKey({ db, vault }: Platform, organization: Connected): Promise<SamlKey | undefined> {
  const row = await db<{ private_key: Buffer; certificate: string }>('saml_keys')
    .where({ issuer_id: organization.issuer_id, org_id: organization.id } as object)
    .first();
  return row && { privateKey: vault.unseal(purposeOf(organization), row.private_key), certificate: row.certificate };
}

/** Made on first need, since most organizations never use SAML. Of two that are made at once, the first stored stands. */
export async function keyOf(platform: Platform, organization: Connected): Promise<SamlKey> {
  const make = async (): Promise<void> => {
    if (await findKey(platform, organization)) return;
    const { privateKey, certificate } = await newKey(connectionId(organization));
    const private_key = platform.vault.seal(purposeOf(organization), privateKey);
    const row = { issuer_id: organization.issuer_id, org_id: organization.id, private_key, certificate };
    await platform.db('saml_keys').insert(row).onConflict().ignore();
  };
  const key = await findKey(platform, organization);
  return key ?? inTurn(make, organization.id).then(() => keyOf(platform, organization));
}

async function newKey(name: string): Promise<SamlKey> {
  await import('reflect-metadata');
  const { X509CertificateGenerator } = await import('@peculiar/x509');
  const keys = await webcrypto.subtle.generateKey(RSA, true, ['sign', 'verify']);
  const certificate = await X509CertificateGenerator.createSelfSigned({
    serialNumber: `01${randomBytes(15).toString('hex')}`,
    name: `CN=Muster ${name}`,
    notBefore: new Date(now() - DAY),
    notAfter: new Date(now() + LIFETIME),
    signingAlgorithm: RSA,
    keys,
  });
  const privateKey = String(KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' }));
  return { privateKey, certificate: `${certificate.toString('pem')}\n` };
}
