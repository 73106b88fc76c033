import { decodeJwt } from 'jose';
import { validate as isUuid, v7 } from 'uuid';
import type { Client } from '../model/clients/model.ts';
import { signJwt } from '../model/issuers/sign.ts';
import type { SigningKey } from '../model/issuers/signing-keys.ts';
import type { Site } from '../model/sites/site.ts';
import { SECOND } from '../platform/clock.ts';
import { isId } from '../platform/ids.ts';
import { hashSecret } from '../platform/secrets.ts';
import { fitForJwt, type OrganizationClaims } from './claim.ts';
import type { UserClaims } from './user-claims.ts';

/** The claims of RFC 9068, and ours. */
export type AccessClaims = OrganizationClaims &
  UserClaims & {
    iss: string;
    jti: string;
    sub: string;
    client_id: string;
    aud: string;
    iat: number;
    exp: number;
    /** The last change that it has seen. Signals with a higher version came after it. */
    claims_version: number;
    scope?: string;
    sid?: string;
    /** Its family outlives a logout. `scope` cannot say so: a token for a resource has only that resource's scopes. */
    offline?: true;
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

export async function signAccessToken(
  site: Site,
  keys: SigningKey[],
  client: Client,
  claims: Omit<AccessClaims, 'iss' | 'jti' | 'client_id'>,
): Promise<AccessToken> {
  // Ordered by time, so that new rows land together in the index.
  const jti = v7();
  const payload = { iss: site.url, jti, client_id: client.id, ...fitForJwt(claims, client) };
  // Without a resource its audience is an ID token's, and only the type tells the two apart.
  const typ = claims.aud === client.id ? 'at+jwt' : client.settings.access_token_typ;
  const jwt = await signJwt(keys, client.settings.response_signature_alg, typ, payload);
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
