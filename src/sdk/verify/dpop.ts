import { base64url, calculateJwkThumbprint, EmbeddedJWK, jwtVerify } from 'jose';

/** What a client may sign a DPoP proof or an assertion with. */
export const PROOF_ALGORITHMS = ['RS256', 'PS256', 'ES256', 'Ed25519', 'EdDSA'] as const;

const WINDOW_SECONDS = 300;

interface Expected {
  method: string;
  url: string;
  accessToken: string;
  /** The thumbprint of the key that the access token is bound to. */
  jkt: string;
}

/** The checks of RFC 9449, section 4.3. The caller must refuse a `jti` that it has seen before `usableUntil`. */
export async function verifyDpopProof(
  proof: string,
  expected: Expected,
): Promise<{ jti: string; usableUntil: number } | undefined> {
  try {
    const { payload, protectedHeader } = await jwtVerify(proof, EmbeddedJWK, {
      typ: 'dpop+jwt',
      algorithms: [...PROOF_ALGORITHMS],
    });
    const { jti, iat = 0, htm, htu, ath } = payload;
    const [aimedAt, arrivedAt] = [String(htu), expected.url]
      .map((url) => new URL(url))
      .map(({ origin, pathname }) => origin + pathname);
    const tokenHash = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(expected.accessToken));
    const holds =
      htm === expected.method &&
      aimedAt === arrivedAt &&
      ath === base64url.encode(new Uint8Array(tokenHash)) &&
      Math.abs(Date.now() / 1000 - iat) <= WINDOW_SECONDS &&
      (await calculateJwkThumbprint(protectedHeader.jwk ?? {})) === expected.jkt;
    return holds && typeof jti === 'string' && jti
      ? { jti, usableUntil: Math.ceil(iat + WINDOW_SECONDS + 1) * 1000 }
      : undefined;
  } catch {
    return undefined;
  }
}
