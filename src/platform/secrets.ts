import { hash, randomBytes, timingSafeEqual } from 'node:crypto';

/** 256 random bits. */
export function newSecret(encoding: 'base64url' | 'base64' | 'hex' = 'base64url'): string {
  return randomBytes(32).toString(encoding);
}

/** For random secrets, which need no slow hash. Passwords have their own. */
export function hashSecret(secret: string): Buffer {
  return hash('sha256', secret, 'buffer');
}

export function matchesHash(secret: string, stored: Buffer | null): boolean {
  return stored !== null && timingSafeEqual(hashSecret(secret), stored);
}
