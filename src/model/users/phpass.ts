import { hash, timingSafeEqual } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';

/** The portable hashes of phpass, as in WordPress and phpBB, and Drupal's SHA-512 variant. */

export interface Phpass {
  digest: 'md5' | 'sha512';
  rounds: number;
  salt: string;
  encoded: string;
}

export const PHPASS_ALPHABET = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

// The password is hashed again in every round, and none of these systems takes a longer one.
const MAX_PASSWORD_BYTES = 4096;
const ROUNDS_AT_ONCE = 128;

/** Six bits to a letter, lowest first. */
function encode(bytes: Buffer): string {
  const number = BigInt(`0x${Buffer.from(bytes).reverse().toString('hex')}`);
  const letter = (_: unknown, index: number) => PHPASS_ALPHABET[Number((number >> BigInt(6 * index)) & 63n)];
  return Array.from({ length: Math.ceil((8 * bytes.length) / 6) }, letter).join('');
}

/** Node has no threaded form of this, so it runs in short slices, with other requests served between them. */
export async function matchesPhpass({ digest, rounds, salt, encoded }: Phpass, password: string): Promise<boolean> {
  if (Buffer.byteLength(password) > MAX_PASSWORD_BYTES) return false;
  let state = hash(digest, salt + password, 'buffer');
  const input = Buffer.concat([state, Buffer.from(password)]);
  for (let round = 0; round < rounds; round++) {
    if (round % ROUNDS_AT_ONCE === 0) await setImmediate();
    state.copy(input);
    state = hash(digest, input, 'buffer');
  }
  // Drupal keeps only the start.
  return timingSafeEqual(Buffer.from(encode(state).slice(0, encoded.length)), Buffer.from(encoded));
}
