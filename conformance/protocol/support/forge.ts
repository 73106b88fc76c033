import { decodeJwt, decodeProtectedHeader, generateKeyPair, SignJWT } from 'jose';

/** The same header and claims, signed by a key that the issuer never had. */
export async function signedByStranger(jwt: string) {
  const header = { alg: 'RS256', ...decodeProtectedHeader(jwt) };
  const { privateKey } = await generateKeyPair(header.alg);
  return new SignJWT(decodeJwt(jwt)).setProtectedHeader(header).sign(privateKey);
}

export function unsigned(jwt: string) {
  const header = JSON.stringify({ ...decodeProtectedHeader(jwt), alg: 'none' });
  return `${Buffer.from(header).toString('base64url')}.${jwt.split('.')[1]}.`;
}
