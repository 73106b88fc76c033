import { PHPASS_ALPHABET, type Phpass } from './phpass.ts';

/**
 * The ways in which other systems write a password's hash. A hash is stored as it came, Firebase's aside, and read again
 * when used.
 */

interface Derived {
  salt: Buffer;
  key: Buffer;
}

type Scrypt = { N: number; r: number; p: number } & Derived;

export type Hash =
  | { algorithm: 'bcrypt'; text: string; cost: number; wordPress?: boolean }
  | ({ algorithm: 'phpass' } & Phpass)
  | ({ algorithm: 'argon2'; text: string; m: number; t: number; p: number } & Derived)
  | ({ algorithm: 'scrypt' } & Scrypt)
  | ({ algorithm: 'firebase' } & Scrypt)
  | ({ algorithm: 'pbkdf2'; digest: string; iterations: number } & Derived);

const BASE64 = '([\\w+/.-]+)={0,2}';
const HEX = '((?:[0-9a-f]{2})+)';
const DIGEST = '(sha(?:1|224|256|384|512))';
const PARAMETERS = '([a-z]+=\\d+(?:,[a-z]+=\\d+)*)';
const BCRYPT = '($2[aby]$(\\d\\d)$[./A-Za-z0-9]{53})';

/** Spring Security puts the encoder's name first. */
const spring = (name: string): string => `\\{${name}(?:@SpringSecurity_v5_8)?\\}`;

// Passlib writes a full stop for the plus.
const fromBase64 = (text = ''): Buffer => Buffer.from(text.replaceAll('.', '+'), 'base64');
const phcParts = (salt?: string, key?: string): Derived => ({ salt: fromBase64(salt), key: fromBase64(key) });

export const toPhcBase64 = (bytes: Buffer): string => bytes.toString('base64').replace(/=+$/, '');

function parameters(text = ''): Record<string, number> {
  return Object.fromEntries([...text.matchAll(/([a-z]+)=(\d+)/g)].map(([, name, value]) => [name, Number(value)]));
}

/** ASP.NET Identity's third version: a marker, three 32-bit numbers, the salt and the key. */
function aspNetV3(bytes: Buffer): Hash | undefined {
  const digest = ['sha1', 'sha256', 'sha512'][bytes.readUInt32BE(1)];
  if (!digest) return undefined;
  const keyAt = 13 + bytes.readUInt32BE(9);
  const [salt, key] = [bytes.subarray(13, keyAt), bytes.subarray(keyAt)];
  return { algorithm: 'pbkdf2', digest, iterations: bytes.readUInt32BE(5), salt, key };
}

/**
 * Firebase's hash is the project's signer key, encrypted with AES-CTR under what scrypt derives. Taking the signer key
 * out again leaves the cipher's key stream, which proves a password as well. So the signer key is never stored.
 */
export function fromFirebaseParts(
  costs: Omit<Scrypt, keyof Derived>,
  parts: Record<'salt' | 'hash' | 'separator' | 'signerKey', string | undefined>,
): Extract<Hash, { algorithm: 'firebase' }> | undefined {
  const [hash, signerKey] = [fromBase64(parts.hash), fromBase64(parts.signerKey)];
  if (hash.length !== signerKey.length) return undefined;
  const key = Buffer.from(hash.map((byte, index) => byte ^ signerKey.readUInt8(index)));
  const salt = Buffer.concat([fromBase64(parts.salt), fromBase64(parts.separator)]);
  return { algorithm: 'firebase', ...costs, salt, key };
}

export function firebaseText({ N, r, p, salt, key }: Scrypt): string {
  return `$firebase-scrypt$n=${N},r=${r},p=${p}$${toPhcBase64(salt)}$${toPhcBase64(key)}`;
}

function scryptCosts(text?: string): Omit<Scrypt, keyof Derived> {
  const { ln = 0, n = 2 ** ln, r = 0, p = 0 } = parameters(text);
  return { N: n, r, p };
}

function phpass(digest: Phpass['digest'], [cost = '', salt = '', encoded = '']: (string | undefined)[]): Hash {
  return { algorithm: 'phpass', digest, rounds: 2 ** PHPASS_ALPHABET.indexOf(cost), salt, encoded };
}

type Format = [RegExp, (parts: (string | undefined)[]) => Hash | undefined];

/** In a pattern, `$` stands for itself. */
const format = (pattern: string, read: Format[1]): Format => [new RegExp(`^${pattern.replaceAll('$', '\\$')}$`), read];

const FORMATS = [
  // Django puts the algorithm's name before these two.
  format(`(?:bcrypt$|${spring('bcrypt')})?${BCRYPT}`, ([text = '', cost]) => ({
    algorithm: 'bcrypt',
    text,
    cost: Number(cost),
  })),
  format(
    `(?:argon2|${spring('argon2')})?$(argon2(?:id|i|d))$(?:v=(16|19)$)?${PARAMETERS}$${BASE64}$${BASE64}`,
    ([variant, version = '16', costs, ...parts]) => {
      const { m = 0, t = 0, p = 0 } = parameters(costs);
      const { salt, key } = phcParts(...parts);
      const text = `$${variant}$v=${version}$m=${m},t=${t},p=${p}$${toPhcBase64(salt)}$${toPhcBase64(key)}`;
      return { algorithm: 'argon2', text, m, t, p, salt, key };
    },
  ),
  // PHC strings and Passlib. Without a count, Auth0's default holds.
  format(
    `$pbkdf2(?:-${DIGEST})?$(?:(\\d+)$|${PARAMETERS}$)?${BASE64}$${BASE64}`,
    ([digest = 'sha1', count, costs, ...parts]) => ({
      algorithm: 'pbkdf2',
      digest,
      iterations: Number(count ?? parameters(costs).i ?? (costs?.replace(/^l=\d+$/, '') ? 0 : 100_000)),
      ...phcParts(...parts),
    }),
  ),
  format(`$scrypt$${PARAMETERS}$${BASE64}$${BASE64}`, ([costs, ...parts]) => ({
    algorithm: 'scrypt',
    ...scryptCosts(costs),
    ...phcParts(...parts),
  })),
  // Django and then Werkzeug, whose salts are plain text.
  format(`pbkdf2_${DIGEST}$(\\d+)$([^$]+)$${BASE64}`, ([digest = '', count, salt = '', key]) => ({
    algorithm: 'pbkdf2',
    digest,
    iterations: Number(count),
    salt: Buffer.from(salt),
    key: fromBase64(key),
  })),
  format(`scrypt$(\\d+)$([^$]+)$(\\d+)$(\\d+)$${BASE64}`, ([N, salt = '', r, p, key]) => ({
    algorithm: 'scrypt',
    N: Number(N),
    r: Number(r),
    p: Number(p),
    salt: Buffer.from(salt),
    key: fromBase64(key),
  })),
  format(`pbkdf2:${DIGEST}:(\\d+)$([^$]+)$${HEX}`, ([digest = '', count, salt = '', key = '']) => ({
    algorithm: 'pbkdf2',
    digest,
    iterations: Number(count),
    salt: Buffer.from(salt),
    key: Buffer.from(key, 'hex'),
  })),
  format(`scrypt:(\\d+):(\\d+):(\\d+)$([^$]+)$${HEX}`, ([N, r, p, salt = '', key = '']) => ({
    algorithm: 'scrypt',
    N: Number(N),
    r: Number(r),
    p: Number(p),
    salt: Buffer.from(salt),
    key: Buffer.from(key, 'hex'),
  })),
  format(`${spring('scrypt')}$([0-9a-f]{5,6})$${BASE64}$${BASE64}`, ([hex = '', ...parts]) => {
    const costs = Number.parseInt(hex, 16);
    return { algorithm: 'scrypt', N: 2 ** (costs >> 16), r: (costs >> 8) & 255, p: costs & 255, ...phcParts(...parts) };
  }),
  // Spring writes no costs here. The salt's length tells its defaults from before version 5.8 from those since.
  format(`${spring('pbkdf2')}([0-9a-f]{16}|[0-9a-f]{32})([0-9a-f]{64})`, ([salt = '', key = '']) => ({
    algorithm: 'pbkdf2',
    ...(salt.length === 16 ? { digest: 'sha1', iterations: 185_000 } : { digest: 'sha256', iterations: 310_000 }),
    salt: Buffer.from(salt, 'hex'),
    key: Buffer.from(key, 'hex'),
  })),
  // ASP.NET Identity's second version: a zero, the salt and the key.
  format('(A[A-P][A-Za-z0-9+/]{64})(?:==)?', ([text]) => {
    const bytes = fromBase64(text);
    return {
      algorithm: 'pbkdf2',
      digest: 'sha1',
      iterations: 1000,
      salt: bytes.subarray(1, 17),
      key: bytes.subarray(17),
    };
  }),
  format('(AQAAAA[A-Za-z0-9+/]{33,})={0,2}', ([text]) => aspNetV3(fromBase64(text))),
  format('$[PH]$([./A-Za-z0-9])([./A-Za-z0-9]{8})([./A-Za-z0-9]{22})', (parts) => phpass('md5', parts)),
  format('$S$([./A-Za-z0-9])([./A-Za-z0-9]{8})([./A-Za-z0-9]{43})', (parts) => phpass('sha512', parts)),
  format(`$wp${BCRYPT}`, ([text = '', cost]) => ({ algorithm: 'bcrypt', text, cost: Number(cost), wordPress: true })),
  // Firebase's scrypt as Muster stores it, as Supabase writes it, and as Ory does.
  format(`$firebase-scrypt$${PARAMETERS}$${BASE64}$${BASE64}`, ([costs, ...parts]) => ({
    algorithm: 'firebase',
    ...scryptCosts(costs),
    ...phcParts(...parts),
  })),
  format(
    `$fbscrypt$v=1,n=(\\d+),r=(\\d+),p=(\\d+)(?:,ss=${BASE64})?,sk=${BASE64}$${BASE64}$${BASE64}`,
    ([ln, r, p, separator, signerKey, salt, hash]) =>
      fromFirebaseParts({ N: 2 ** Number(ln), r: Number(r), p: Number(p) }, { salt, hash, separator, signerKey }),
  ),
  format(
    `$firescrypt$${PARAMETERS}$${BASE64}$${BASE64}$${BASE64}$${BASE64}`,
    ([costs, salt, hash, separator, signerKey]) =>
      fromFirebaseParts(scryptCosts(costs), { salt, hash, separator, signerKey }),
  ),
];

export function parseHash(stored: string): Hash | undefined {
  for (const [pattern, read] of FORMATS) {
    const match = pattern.exec(stored);
    if (match) return read(match.slice(1));
  }
  return undefined;
}
