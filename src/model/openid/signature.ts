import { compactVerify, createLocalJWKSet, decodeProtectedHeader, errors, type JSONWebKeySet } from 'jose';
import type * as client from 'openid-client';
import { discover, discoveryUrl, type Registration } from './discovery.ts';

/** Checks an ID token's signature. openid-client has checked its claims, and that the provider offers its algorithm. */
export async function verifySignature(
  registration: Registration,
  config: client.Configuration,
  idToken: string,
): Promise<void> {
  const { secret, clientId } = registration;
  // authentik signs with the client's secret until it is given a key.
  if (secret && decodeProtectedHeader(idToken).alg?.startsWith('HS'))
    return void (await compactVerify(idToken, Buffer.from(secret)));
  try {
    await verifyWithKeysOf(registration, config, idToken);
  } catch (error) {
    if (!(error instanceof errors.JOSEError)) throw error;
    // Entra ID lists an application's own signing key only for whoever names the application.
    const url = discoveryUrl(registration);
    url.searchParams.set('appid', clientId);
    await discover(registration, undefined, url)
      .then((forApp) => verifyWithKeysOf(registration, forApp, idToken))
      .catch(() =>
        Promise.reject(new Error('The ID token is signed by none of the provider’s keys', { cause: error })),
      );
  }
}

async function verifyWithKeysOf({ outbound }: Registration, config: client.Configuration, idToken: string) {
  const { jwks_uri } = config.serverMetadata();
  if (!jwks_uri) throw new Error('The provider publishes no jwks_uri');
  const response = await outbound.fetch(jwks_uri, { headers: { accept: 'application/json' } });
  if (response.status !== 200) throw new Error(`${jwks_uri} answered ${response.status}`);
  await compactVerify(idToken, createLocalJWKSet((await response.json()) as JSONWebKeySet));
}
