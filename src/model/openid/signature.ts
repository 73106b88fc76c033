import { compactVerify, createLocalJWKSet, decodeJwt, decodeProtectedHeader, errors, type JWK } from 'jose';
import type * as client from 'openid-client';
import { discover, discoveryUrl, type Registration, TENANT } from './discovery.ts';

/** Checks an ID token's signature. openid-client has checked its claims, and that the provider offers its algorithm. */
export async function verifySignature(
  registration: Registration,
  server: client.ServerMetadata,
  idToken: string,
): Promise<void> {
  const { secret, clientId, shared } = registration;
  // authentik signs with the client's secret until it is given a key.
  if (secret && decodeProtectedHeader(idToken).alg?.startsWith('HS'))
    return void (await compactVerify(idToken, Buffer.from(secret)));
  try {
    await verifyWithKeysOf(registration, server, idToken);
  } catch (error) {
    // With a key of its own, one tenant could speak for another.
    if (shared || !(error instanceof errors.JOSEError)) throw error;
    // Entra ID lists an application's own signing key only for whoever names the application.
    const url = discoveryUrl(registration);
    url.searchParams.set('appid', clientId);
    await discover(registration, url)
      .then((forApp) => verifyWithKeysOf(registration, forApp, idToken))
      .catch(() =>
        Promise.reject(new Error('The ID token is signed by none of the provider’s keys', { cause: error })),
      );
  }
}

async function verifyWithKeysOf(
  { outbound, shared }: Registration,
  { jwks_uri }: client.ServerMetadata,
  idToken: string,
) {
  if (!jwks_uri) throw new Error('The provider publishes no jwks_uri');
  const response = await outbound.fetch(jwks_uri, { headers: { accept: 'application/json' } });
  if (response.status !== 200) throw new Error(`${jwks_uri} answered ${response.status}`);
  const { keys } = (await response.json()) as { keys: (JWK & { issuer?: string })[] };
  const { iss, tid } = decodeJwt(idToken);
  // Microsoft says of each key whose tokens it may sign.
  const fitting = shared ? keys.filter(({ issuer }) => !issuer || issuer.replace(TENANT, String(tid)) === iss) : keys;
  await compactVerify(idToken, createLocalJWKSet({ keys: fitting }));
}
