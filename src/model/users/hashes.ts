import {
  type BinaryLike,
  createCipheriv,
  createHash,
  createHmac,
  pbkdf2,
  type ScryptOptions,
  scrypt,
  timingSafeEqual,
} from 'node:crypto';
import { promisify } from 'node:util';
import { verify } from '@node-rs/argon2';
import { invalidField } from '../../http/errors.ts';
import { firebaseText, type Hash, parseHash } from './hash-formats.ts';
import { matchesPhpass } from './phpass.ts';

const MAX_MEMORY = 256 * 2 ** 20;
const UNKNOWN = 'must be a whole bcrypt, Argon2, scrypt or PBKDF2 hash, or one of phpass or ASP.NET Identity';

const derivePbkdf2 = promisify(pbkdf2);
const deriveScrypt = promisify<BinaryLike, BinaryLike, number, ScryptOptions, Buffer>(scrypt);

const within = (value: number, least: number, most: number): boolean => value >= least && value <= most;

// The limits keep one stored hash from making every attempt to sign in a denial of service.
function problemWith(hash: Hash): string | false {
  if (hash.algorithm === 'bcrypt') return !within(hash.cost, 4, 14) && 'must have a bcrypt cost from 4 to 14';
  if (hash.algorithm === 'phpass') {
    return !within(hash.rounds, 2 ** 7, 2 ** 18) && 'must have from 2^7 to 2^18 phpass rounds';
  }
  // A short key would let in passwords other than the right one.
  if (!within(hash.key.length, hash.algorithm === 'argon2' ? 10 : 16, hash.algorithm === 'argon2' ? 64 : 512)) {
    return `has a key of ${hash.key.length} bytes, which is too short or too long for ${hash.algorithm}`;
  }
  switch (hash.algorithm) {
    case 'argon2': {
      const { m, t, p, salt } = hash;
      if (!within(salt.length, 8, 48)) return 'must have an Argon2 salt of 8 to 48 bytes';
      if (t < 1 || p < 1 || m < 8 * p) return 'must have Argon2’s t and p of at least 1, and m of at least 8 × p';
      return (m > MAX_MEMORY / 1024 || t > 10 || p > 16) && 'must cost no more than m=262144, t=10, p=16';
    }
    case 'firebase':
    case 'scrypt': {
      const { N, r, p } = hash;
      if (128 * N * r > MAX_MEMORY || N * r * p > 2 ** 22 || r > 64 || p > 16) {
        return 'must cost scrypt no more than 256 MiB, r=64, p=16 and N × r × p = 4194304';
      }
      const usable = Number.isInteger(Math.log2(N)) && within(N, 2, 2 ** (16 * r) - 1) && p >= 1;
      return !usable && 'must have scrypt’s r and p of at least 1, and N a power of two below 2^(16 × r)';
    }
    case 'pbkdf2':
      return !within(hash.iterations, 1, 2_000_000) && 'must have from 1 to 2000000 PBKDF2 iterations';
  }
}

/** What to store for a hash that was made elsewhere, if it can be used and costs no more than is sane. */
export function checkedHash(given: string): string {
  const hash = parseHash(given);
  const problem = hash ? problemWith(hash) : UNKNOWN;
  if (problem) throw invalidField('password_hash', problem);
  return hash?.algorithm === 'firebase' ? firebaseText(hash) : given;
}

/** Every algorithm but phpass runs on Node's worker threads, and none holds up the event loop. */
export async function isPasswordOf(stored: string, password: string): Promise<boolean> {
  const hash = parseHash(stored);
  if (!hash || problemWith(hash)) return false;
  switch (hash.algorithm) {
    case 'argon2':
      return verify(hash.text, password);
    case 'bcrypt': {
      // WordPress hashes first, to get round bcrypt's limit of 72 bytes.
      const input = hash.wordPress ? createHmac('sha384', 'wp-sha384').update(password).digest('base64') : password;
      return (await import('@node-rs/bcrypt')).verify(input, hash.text);
    }
    case 'phpass':
      return matchesPhpass(hash, password);
    case 'firebase': {
      const { N, r, p, salt, key } = hash;
      const derived = await deriveScrypt(password, salt, 32, { N, r, p, maxmem: 2 * MAX_MEMORY });
      const cipher = createCipheriv('aes-256-ctr', derived, Buffer.alloc(16));
      return timingSafeEqual(key, cipher.update(Buffer.alloc(key.length)));
    }
    case 'scrypt': {
      const { N, r, p, salt, key } = hash;
      return timingSafeEqual(key, await deriveScrypt(password, salt, key.length, { N, r, p, maxmem: 2 * MAX_MEMORY }));
    }
    case 'pbkdf2': {
      // Each further block of the key would cost all the iterations again, and prove no more.
      const key = hash.key.subarray(0, createHash(hash.digest).digest().length);
      return timingSafeEqual(key, await derivePbkdf2(password, hash.salt, hash.iterations, key.length, hash.digest));
    }
  }
}
