import { CompactSign, type CryptoKey, decodeJwt, importJWK } from 'jose';
import { LRUCache } from 'lru-cache';
import { validate as isUuid, v7 } from 'uuid';
import { fitForJwt, type OrganizationClaims } from '../claims/claim.ts';
import type { Client } from '../clients/model.ts';
import type { SigningKey } from '../issuers/signing-keys.ts';
import type { Site } from '../issuers/site.ts';
import { SECOND } from '../platform/clock.ts';
import { isId } from '../platform/ids.ts';
import { hashSecret } from '../platform/secrets.ts';

/** The claims of RFC 9068, and ours. */
export type AccessClaims = OrganizationClaims & {
  iss: string;
  jti: string;
  sub: string;
  client_id: string;
  aud: string;
  iat: number;
  exp: number;
  scope?: string;
  sid?: string;
  auth_time?: number;
  amr?: string[];
  acr?: string;
  /** The DPoP key that it is bound to. */
  cnf?: { jkt: string };
};

export interface AccessToken {
  jwt: string;
  jti: string;
  hash: Buffer;
  expiresAt: number;
}

const imported = new LRUCache<string, Promise<CryptoKey | Uint8Array>>({ max: 1000 });

export async function signAccessToken(
  site: Site,
  keys: SigningKey[],
  client: Client,
  claims: Omit<AccessClaims, 'iss' | 'jti' | 'client_id'>,
): Promise<AccessToken> {
  const alg = client.settings.response_signature_alg;
  const jwk = keys.find((key) => key.alg === alg);
  if (!jwk) throw new Error(`The issuer has no ${alg} key`);
  const key = imported.get(jwk.kid) ?? importJWK(jwk);
  imported.set(jwk.kid, key);
  // Ordered by time, so that new rows land together in the index.
  const jti = v7();
  // Not SignJWT, which first makes a deep copy of the claims.
  const payload = JSON.stringify({ iss: site.url, jti, client_id: client.id, ...fitForJwt(claims) });
  const jwt = await new CompactSign(Buffer.from(payload))
    .setProtectedHeader({ alg, typ: 'at+jwt', kid: jwk.kid })
    .sign(await key);
  return { jwt, jti, hash: hashSecret(jwt), expiresAt: claims.exp * SECOND };
}

/** What a JWT says of itself. None of it is to be believed until its hash has been found in the database. */
export function unverifiedClaims(site: Site, jwt: string): AccessClaims | undefined {
  try {
    const claims = decodeJwt<AccessClaims>(jwt);
    const wellFormed = isUuid(claims.jti) && isId(claims.client_id, 'c', 'agt') && isId(claims.sub, 'usr', 'c', 'agt');
    const selectsWell = claims.org_id === undefined || isId(claims.org_id, 'org');
    return claims.iss === site.url && wellFormed && selectsWell ? claims : undefined;
  } catch {
    return undefined;
  }
}
