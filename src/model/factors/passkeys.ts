import { isIP } from 'node:net';
import type { AuthenticationResponseJSON, RegistrationResponseJSON } from '@simplewebauthn/server';
import { MINUTE, now } from '../../platform/clock.ts';
import { newId } from '../../platform/ids.ts';
import { spendOnce } from '../../platform/once.ts';
import type { Vault } from '../../platform/vault.ts';
import type { IssuerWork } from '../issuers/model.ts';
import type { Site } from '../sites/site.ts';
import type { User } from '../users/model.ts';
import { usersOf } from '../users/model.ts';
import { nameOf } from '../users/names.ts';
import { type Factor, factorsOf, type NewFactor } from './factors.ts';

const CHALLENGE_LIFETIME = 15 * MINUTE;
// EdDSA, ES256 and RS256, by their COSE numbers.
const ALGORITHMS = [-8, -7, -257];

// The challenge is a sealed note, so that drawing a page writes nothing. It is spent when it is answered.
const challengePurpose = (site: Site, userId = ''): string => `passkey challenge ${site.url} ${userId}`;

const descriptors = (factors: Factor[]): object[] =>
  factors.flatMap(({ credential_id }) => (credential_id ? { type: 'public-key', id: credential_id } : []));

/** The options for `navigator.credentials.get`, with binary values in base64url. */
export function passkeyRequest(vault: Vault, site: Site, known: Factor[] = []): object {
  return {
    challenge: vault.sealNote(challengePurpose(site), true, CHALLENGE_LIFETIME),
    rpId: new URL(site.url).hostname,
    userVerification: 'required',
    allowCredentials: descriptors(known),
  };
}

/** The options for `navigator.credentials.create`. */
export function passkeyCreation(vault: Vault, site: Site, user: User, known: Factor[]): object {
  return {
    challenge: vault.sealNote(challengePurpose(site, user.id), true, CHALLENGE_LIFETIME),
    rp: { id: new URL(site.url).hostname, name: site.issuer.name },
    user: {
      id: Buffer.from(user.id).toString('base64url'),
      name: user.email,
      displayName: nameOf(user.profile) ?? user.email,
    },
    pubKeyCredParams: ALGORITHMS.map((alg) => ({ type: 'public-key', alg })),
    authenticatorSelection: { residentKey: 'required', userVerification: 'required' },
    excludeCredentials: descriptors(known),
  };
}

function expectations(work: IssuerWork, site: Site, userId?: string) {
  const { origin, hostname } = new URL(site.url);
  return {
    expectedOrigin: origin,
    expectedRPID: hostname,
    requireUserVerification: true,
    expectedChallenge: async (challenge: string): Promise<boolean> =>
      work.vault.openNote(challengePurpose(site, userId), challenge) === true &&
      spendOnce(work.db, `passkey challenge ${challenge}`, now() + CHALLENGE_LIFETIME),
  };
}

/** The factor to store, if the browser's answer holds. */
export async function confirmPasskey(
  work: IssuerWork,
  site: Site,
  userId: string,
  answer: string,
): Promise<NewFactor | undefined> {
  const { verifyRegistrationResponse } = await import('@simplewebauthn/server');
  const response = parse(answer);
  if (!response) return undefined;
  const checks = { ...expectations(work, site, userId), supportedAlgorithmIDs: ALGORITHMS };
  // Attestation is not asked for. Checking one that came anyway would fetch its revocation lists, past the guard.
  const { decodeAttestationObject } = await import('@simplewebauthn/server/helpers');
  const verify = async () => {
    const attestation = decodeAttestationObject(
      Uint8Array.from(Buffer.from(response.response.attestationObject, 'base64url')),
    );
    const plain = ['none', 'packed'].includes(attestation.get('fmt')) && !attestation.get('attStmt').get('x5c');
    return plain ? verifyRegistrationResponse({ response, ...checks }) : undefined;
  };
  const credential = (await verify().catch(() => undefined))?.registrationInfo?.credential;
  if (!credential || credential.id.length > 1400) return undefined;
  const { id: credential_id, publicKey, counter } = credential;
  return { id: newId('fac'), type: 'passkey', credential_id, public_key: Buffer.from(publicKey), counter };
}

/** The user whose passkey made this answer. */
export async function verifyPasskey(work: IssuerWork, site: Site, answer: string): Promise<User | undefined> {
  const { verifyAuthenticationResponse } = await import('@simplewebauthn/server');
  const response = parse(answer);
  const factor =
    response &&
    (await work.db<Factor>('factors').where({ issuer_id: work.issuer.id, credential_id: response.id }).first());
  if (!response || !factor?.public_key) return undefined;
  const credential = { id: response.id, publicKey: Uint8Array.from(factor.public_key), counter: factor.counter };
  const result = await verifyAuthenticationResponse({ response, credential, ...expectations(work, site) }).catch(
    () => undefined,
  );
  if (!result?.verified) return undefined;
  // Read while the passkey is still theirs, so that whatever takes it away also voids this sign-in.
  const user = await usersOf(work).where({ id: factor.user_id }).first();
  const stillHeld = await factorsOf(work, factor.user_id)
    .where({ id: factor.id })
    .update({ counter: result.authenticationInfo.newCounter, used_at: now() });
  return stillHeld ? user : undefined;
}

function parse(answer: string): (RegistrationResponseJSON & AuthenticationResponseJSON) | undefined {
  try {
    const response = JSON.parse(answer);
    return typeof response.id === 'string' && /^[\w-]+$/.test(response.id) ? response : undefined;
  } catch {
    return undefined;
  }
}

/** WebAuthn takes only a host name for its relying party. */
export function isNumericHost(url: string): boolean {
  return isIP(new URL(url).hostname.replace(/^\[|\]$/g, '')) !== 0;
}

/** Passkeys belong to Muster's own host. */
export const passkeysWorkAt = (site: Site): boolean => !site.domain && !isNumericHost(site.url);
