import { createCipheriv, createDecipheriv, createHmac, hkdfSync, randomBytes } from 'node:crypto';
import { now } from './clock.ts';

const FORMAT = 1;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

const derive = (secret: string, use: string): Buffer => Buffer.from(hkdfSync('sha256', secret, 'muster', use, 32));

/**
 * Everything keyed by `MUSTER_SECRET`. A `purpose` names what a value is and whose it is,
 * so that a sealed value copied to another row or column does not open there.
 */
export class Vault {
  readonly #key: Buffer;
  readonly #fallbackKey: Buffer | undefined;
  readonly #macKey: Buffer;

  constructor(secret: string, fallback?: string) {
    this.#key = derive(secret, 'seal');
    this.#fallbackKey = fallback === undefined ? undefined : derive(fallback, 'seal');
    this.#macKey = derive(secret, 'mac');
  }

  /** A format byte, the purpose in clear after its length, and then AES-256-GCM's nonce, ciphertext and tag. */
  seal(purpose: string, text: string): Buffer {
    const label = Buffer.from(purpose);
    const header = Buffer.of(FORMAT, 0);
    header.writeUInt8(label.length, 1);
    return Buffer.concat([header, label, this.#encrypt(purpose, text)]);
  }

  /** Throws if the value was altered, or sealed under another secret or purpose. */
  unseal(purpose: string, sealed: Buffer): string {
    const text = this.tryUnseal(purpose, sealed);
    if (text === undefined) throw new Error(`A sealed value (${purpose}) does not open under MUSTER_SECRET`);
    return text;
  }

  tryUnseal(purpose: string, sealed: Buffer): string | undefined {
    return this.#decrypt(purpose, split(sealed).cipher);
  }

  /** The value under the current secret; undefined if it is under that already. */
  reseal(sealed: Buffer): Buffer | undefined {
    const { purpose, cipher } = split(sealed);
    return decrypt(this.#key, purpose, cipher) === undefined
      ? this.seal(purpose, this.unseal(purpose, sealed))
      : undefined;
  }

  /** For state that a browser carries for us. It opens for `lifetime` milliseconds, and is safe in a URL or cookie. */
  sealNote(purpose: string, value: unknown, lifetime: number): string {
    return this.#encrypt(`note ${purpose}`, JSON.stringify([now() + lifetime, value])).toString('base64url');
  }

  openNote<T>(purpose: string, note: string | undefined): T | undefined {
    const [until, value] = JSON.parse(this.#decrypt(`note ${purpose}`, Buffer.from(note ?? '', 'base64url')) ?? '[0]');
    return until > now() ? value : undefined;
  }

  mac(purpose: string, text: string): string {
    return createHmac('sha256', this.#macKey).update(`${purpose}\n${text}`).digest('base64url');
  }

  #encrypt(purpose: string, text: string): Buffer {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.#key, nonce).setAAD(Buffer.from(purpose));
    return Buffer.concat([nonce, cipher.update(text, 'utf8'), cipher.final(), cipher.getAuthTag()]);
  }

  #decrypt(purpose: string, cipher: Buffer): string | undefined {
    return decrypt(this.#key, purpose, cipher) ?? (this.#fallbackKey && decrypt(this.#fallbackKey, purpose, cipher));
  }
}

function split(sealed: Buffer): { purpose: string; cipher: Buffer } {
  if (sealed[0] !== FORMAT) throw new Error('A sealed value has an unknown format');
  const end = 2 + sealed.readUInt8(1);
  return { purpose: sealed.toString('utf8', 2, end), cipher: sealed.subarray(end) };
}

function decrypt(key: Buffer, purpose: string, cipher: Buffer): string | undefined {
  try {
    const decipher = createDecipheriv('aes-256-gcm', key, cipher.subarray(0, NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAAD(Buffer.from(purpose)).setAuthTag(cipher.subarray(-TAG_BYTES));
    return Buffer.concat([decipher.update(cipher.subarray(NONCE_BYTES, -TAG_BYTES)), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}
