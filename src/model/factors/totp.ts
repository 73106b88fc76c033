import { now } from '../../platform/clock.ts';
import { newId } from '../../platform/ids.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { factorsOf, type NewFactor } from './factors.ts';

const seedPurpose = (userId: string): string => `totp seed ${userId}`;

export async function newSeed(): Promise<string> {
  const { Secret } = await import('otpauth');
  return new Secret({ size: 20 }).base32;
}

/** What an authenticator app is given: the address, and its QR code as an image's source. */
export async function enrolmentCode(seed: string, issuer: string, label: string): Promise<{ uri: string; qr: string }> {
  const [{ TOTP }, qrcode] = await Promise.all([import('otpauth'), import('qrcode')]);
  const uri = new TOTP({ issuer: issuer.replaceAll(':', ' ').slice(0, 60), label, secret: seed }).toString();
  const svg = await qrcode.default.toString(uri, { type: 'svg', margin: 2 });
  return { uri, qr: `data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}` };
}

// One step either way, for clocks that are a little off.
async function stepOf(seed: string, code: string): Promise<number | undefined> {
  const token = code.replace(/\s/g, '');
  if (!/^\d{6}$/.test(token)) return undefined;
  const { TOTP } = await import('otpauth');
  const totp = new TOTP({ secret: seed });
  const timestamp = now();
  const drift = totp.validate({ token, timestamp, window: 1 });
  return drift === null ? undefined : totp.counter({ timestamp }) + drift;
}

/** The factor to store, if the code shows that the user's app has the seed. */
export async function confirmSeed(
  work: IssuerWork,
  userId: string,
  seed: string,
  code: string,
): Promise<NewFactor | undefined> {
  const counter = await stepOf(seed, code);
  if (counter === undefined) return undefined;
  return { id: newId('fac'), type: 'totp', seed: work.vault.seal(seedPurpose(userId), seed), counter };
}

/** A code works once: one conditional write moves the factor past its time step. */
export async function spendTotpCode(work: IssuerWork, userId: string, code: string): Promise<boolean> {
  for (const { id, seed } of await factorsOf(work, userId).where({ type: 'totp' })) {
    const counter = seed ? await stepOf(work.vault.unseal(seedPurpose(userId), seed), code) : undefined;
    if (counter === undefined) continue;
    return (
      (await factorsOf(work, userId)
        .where({ id })
        .where('counter', '<', counter)
        .update({ counter, used_at: now() })) === 1
    );
  }
  return false;
}
