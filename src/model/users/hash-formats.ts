/** The ways in which other systems write a password's hash. A hash is stored as it came, and read again when used. */

interface Derived {
  salt: Buffer;
  key: Buffer;
}

export type Hash =
  | { algorithm: 'bcrypt'; text: string; cost: number }
  | ({ algorithm: 'argon2'; text: string; m: number; t: number; p: number } & Derived)
  | ({ algorithm: 'scrypt'; N: number; r: number; p: number } & Derived)
  | ({ algorithm: 'pbkdf2'; digest: string; iterations: number } & Derived);

const BASE64 = '([\\w+/.-]+)={0,2}';
const HEX = '((?:[0-9a-f]{2})+)';
const DIGEST = '(sha(?:1|224|256|384|512))';
const PARAMETERS = '([a-z]+=\\d+(?:,[a-z]+=\\d+)*)';

// Passlib writes a full stop for the plus.
const fromBase64 = (text = ''): Buffer => Buffer.from(text.replaceAll('.', '+'), 'base64');
const phcParts = (salt?: string, key?: string): Derived => ({ salt: fromBase64(salt), key: fromBase64(key) });

export const toPhcBase64 = (bytes: Buffer): string => bytes.toString('base64').replace(/=+$/, '');

function parameters(text = ''): Record<string, number> {
  return Object.fromEntries([...text.matchAll(/([a-z]+)=(\d+)/g)].map(([, name, value]) => [name, Number(value)]));
}

type Format = [RegExp, (parts: (string | undefined)[]) => Hash];

/** In a pattern, `$` stands for itself. */
const format = (pattern: string, read: Format[1]): Format => [new RegExp(`^${pattern.replaceAll('$', '\\$')}$`), read];

const FORMATS = [
  // Django puts the algorithm's name before these two.
  format('(?:bcrypt$)?($2[aby]$(\\d\\d)$[./A-Za-z0-9]{53})', ([text = '', cost]) => ({
    algorithm: 'bcrypt',
    text,
    cost: Number(cost),
  })),
  format(
    `(?:argon2)?$(argon2(?:id|i|d))$(?:v=(16|19)$)?${PARAMETERS}$${BASE64}$${BASE64}`,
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
  format(`$scrypt$${PARAMETERS}$${BASE64}$${BASE64}`, ([costs, ...parts]) => {
    const { ln = 0, n = 2 ** ln, r = 0, p = 0 } = parameters(costs);
    return { algorithm: 'scrypt', N: n, r, p, ...phcParts(...parts) };
  }),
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
];

export function parseHash(stored: string): Hash | undefined {
  for (const [pattern, read] of FORMATS) {
    const match = pattern.exec(stored);
    if (match) return read(match.slice(1));
  }
  return undefined;
}
