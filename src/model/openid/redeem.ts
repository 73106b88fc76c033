import { decodeJwt } from 'jose';
import * as client from 'openid-client';
import type { Arrival } from '../sso/protocol.ts';
import { configure, type Registration, TENANT } from './discovery.ts';

const GOOGLE = 'accounts.google.com';

/**
 * Trades the code for tokens, and checks the ID token's claims. At two vendors the issuer to expect depends on the token,
 * so the answer is kept, and checked anew against that issuer.
 */
export async function redeem(
  registration: Registration,
  server: client.ServerMetadata,
  authenticate: client.ClientAuth,
  { query, kept }: Arrival,
): ReturnType<typeof client.authorizationCodeGrant> {
  const checks = { expectedState: kept.state, expectedNonce: kept.nonce, pkceCodeVerifier: kept.verifier };
  const callback = new URL(`${registration.redirectUri}?${query}`);
  if (server.issuer.includes(TENANT)) callback.searchParams.delete('iss');
  let answer: Response | undefined;
  const grantFor = (expected: Partial<client.ServerMetadata>) => {
    const config = configure(registration, { ...server, ...expected } as client.ServerMetadata, authenticate);
    const send = config[client.customFetch];
    config[client.customFetch] = async (...request) => {
      answer ??= await send?.(...request);
      return answer?.clone() as Response;
    };
    return client.authorizationCodeGrant(config, callback, checks);
  };
  return grantFor({}).catch(async (error) => {
    const issuer = await issuerFor(server.issuer, answer);
    if (!issuer) throw error;
    callback.searchParams.delete('iss');
    return grantFor({ issuer, authorization_response_iss_parameter_supported: false });
  });
}

async function issuerFor(discovered: string, answer: Response | undefined): Promise<string | undefined> {
  const claims = await answer
    ?.clone()
    .json()
    .then((body) => decodeJwt((body as { id_token: string }).id_token))
    .catch(() => undefined);
  if (discovered.includes(TENANT) && /^[\w-]+$/.test(String(claims?.tid ?? '')))
    return discovered.replace(TENANT, String(claims?.tid));
  // Google documents both spellings.
  return discovered === `https://${GOOGLE}` && claims?.iss === GOOGLE ? GOOGLE : undefined;
}
