import { CompactSign, type CryptoKey, importJWK } from 'jose';
import { LRUCache } from 'lru-cache';
import type { SigningKey } from './signing-keys.ts';

const imported = new LRUCache<string, Promise<CryptoKey | Uint8Array>>({ max: 1000 });

/** With the issuer's current key for the algorithm. */
export async function signJwt(keys: SigningKey[], alg: string, typ: string, claims: object): Promise<string> {
  const jwk = keys.find((key) => key.alg === alg);
  if (!jwk) throw new Error(`The issuer has no ${alg} key`);
  const key = imported.get(jwk.kid) ?? importJWK(jwk);
  imported.set(jwk.kid, key);
  // Not SignJWT, which first makes a deep copy of the claims.
  return new CompactSign(Buffer.from(JSON.stringify(claims)))
    .setProtectedHeader({ alg, typ, kid: jwk.kid })
    .sign(await key);
}
