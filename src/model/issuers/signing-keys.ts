import { calculateJwkThumbprint, exportJWK, generateKeyPair, type JWK } from 'jose';
import { now } from '../../platform/clock.ts';
import type { Db } from '../../platform/database.ts';
import type { Platform } from '../../platform/platform.ts';
import type { Work } from '../../platform/work.ts';

export const SIGNING_ALGORITHMS = ['RS256', 'ES256', 'EdDSA'] as const;

export type SigningKey = JWK & { kid: string; alg: string };

export interface SigningKeyRow {
  issuer_id: string;
  kid: string;
  alg: string;
  private_jwk: Buffer;
  signs_from: number;
  retires_at: number | null;
  created_at: number;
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

export async function storeSigningKeys(
  { db, vault }: Work,
  issuerId: string,
  keys: SigningKey[],
  signsFrom = now(),
): Promise<void> {
  const rows = keys.map((key) => ({
    issuer_id: issuerId,
    kid: key.kid,
    alg: key.alg,
    private_jwk: vault.seal(purposeOf(issuerId, key.kid), JSON.stringify(key)),
    signs_from: signsFrom,
    created_at: now(),
  }));
  await db('signing_keys').insert(rows);
}

export const keysCacheKey = (issuerId: string): string => `signing keys ${issuerId}`;

/** All that are published. For each algorithm, the one that signs comes first. */
export function publishedKeys(db: Db, issuerId: string): Promise<SigningKeyRow[]> {
  return db<SigningKeyRow>('signing_keys')
    .where({ issuer_id: issuerId })
    .whereRaw('coalesce(retires_at > ?, true)', [now()])
    .orderByRaw('signs_from > ?, signs_from DESC, alg DESC', [now()]);
}

export function cachedSigningKeys({ cache, db, vault }: Platform, issuerId: string): Promise<SigningKey[]> {
  return cache.read(keysCacheKey(issuerId), async () =>
    (await publishedKeys(db, issuerId)).map((row) =>
      JSON.parse(vault.unseal(purposeOf(issuerId, row.kid), row.private_jwk)),
    ),
  );
}
