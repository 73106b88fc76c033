import { calculateJwkThumbprint, exportJWK, generateKeyPair, type JWK } from 'jose';
import { now } from '../platform/clock.ts';
import type { Platform } from '../platform/platform.ts';
import type { Work } from '../platform/work.ts';

export const SIGNING_ALGORITHMS = ['RS256', 'ES256', 'EdDSA'] as const;

export type SigningKey = JWK & { kid: string; alg: string };

interface SigningKeyRow {
  issuer_id: string;
  kid: string;
  private_jwk: Buffer;
}

/** One key for each algorithm. RSA takes tens of milliseconds, so call this before opening a transaction. */
export function generateSigningKeys(): Promise<SigningKey[]> {
  return Promise.all(
    SIGNING_ALGORITHMS.map(async (alg) => {
      const jwk = await exportJWK((await generateKeyPair(alg, { extractable: true })).privateKey);
      return { ...jwk, kid: await calculateJwkThumbprint(jwk), alg, use: 'sig' };
    }),
  );
}

const purposeOf = (issuerId: string, kid: string): string => `signing key ${issuerId} ${kid}`;

export async function storeSigningKeys({ db, vault }: Work, issuerId: string, keys: SigningKey[]): Promise<void> {
  const rows = keys.map((key) => ({
    issuer_id: issuerId,
    kid: key.kid,
    alg: key.alg,
    private_jwk: vault.seal(purposeOf(issuerId, key.kid), JSON.stringify(key)),
    created_at: now(),
  }));
  await db('signing_keys').insert(rows);
}

export function cachedSigningKeys({ cache, db, vault }: Platform, issuerId: string): Promise<SigningKey[]> {
  const load = async (): Promise<SigningKey[]> => {
    const rows = await db<SigningKeyRow>('signing_keys').where({ issuer_id: issuerId }).orderBy('alg', 'desc');
    return rows.map((row) => JSON.parse(vault.unseal(purposeOf(issuerId, row.kid), row.private_jwk)));
  };
  return cache.read(`signing keys ${issuerId}`, load);
}
