import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  hash,
  hkdfSync,
  randomBytes,
  timingSafeEqual,
} from 'node:crypto';
import { now } from './clock.ts';

const FORMAT = 1;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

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

/**
 * Everything keyed by `MUSTER_SECRET`. A `purpose` names what a value is and whose it is,
 * so that a sealed value copied to another row or column does not open there.
 */
export class Vault {
  readonly #sealingKey: Buffer;
  readonly #macKey: Buffer;

  constructor(secret: string) {
    const derive = (use: string): Buffer => Buffer.from(hkdfSync('sha256', secret, 'muster', use, 32));
    this.#sealingKey = derive('seal');
    this.#macKey = derive('mac');
  }

  /** AES-256-GCM, laid out as format byte, nonce, ciphertext, tag. */
  seal(purpose: string, text: string): Buffer {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.#sealingKey, nonce).setAAD(Buffer.from(purpose));
    return Buffer.concat([Buffer.of(FORMAT), nonce, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()]);
  }

  /** Throws if the value was altered, or sealed under another secret or purpose. */
  unseal(purpose: string, sealed: Buffer): string {
    if (sealed[0] !== FORMAT) throw new Error('The sealed value has an unknown format');
    const nonce = sealed.subarray(1, 1 + NONCE_BYTES);
    const decipher = createDecipheriv('aes-256-gcm', this.#sealingKey, nonce, { authTagLength: TAG_BYTES });
    decipher.setAAD(Buffer.from(purpose)).setAuthTag(sealed.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(sealed.subarray(1 + NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
  }

  tryUnseal(purpose: string, sealed: Buffer): string | undefined {
    try {
      return this.unseal(purpose, sealed);
    } catch {
      return undefined;
    }
  }

  /** For state that a browser carries for us. It opens for `lifetime` milliseconds, and is safe in a URL or cookie. */
  sealNote(purpose: string, value: unknown, lifetime: number): string {
    return this.seal(purpose, JSON.stringify([now() + lifetime, value])).toString('base64url');
  }

  openNote<T>(purpose: string, note: string | undefined): T | undefined {
    const [until, value] = JSON.parse(this.tryUnseal(purpose, Buffer.from(note ?? '', 'base64url')) ?? '[0]');
    return until > now() ? value : undefined;
  }

  mac(purpose: string, text: string): string {
    return createHmac('sha256', this.#macKey).update(`${purpose}\n${text}`).digest('base64url');
  }
}
