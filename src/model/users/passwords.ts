import { availableParallelism } from 'node:os';
import { hash } from '@node-rs/argon2';
import { busy, invalidField } from '../../http/errors.ts';
import { newSecret } from '../../platform/secrets.ts';
import { takingTurns } from '../../platform/turns.ts';
import { checkedHash, isPasswordOf } from './hashes.ts';
import { PASSWORD_PROBLEMS, passwordProblem } from './password-policy.ts';

// OWASP's recommendation for Argon2id, the library's default variant.
const COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 };
const CURRENT_PREFIX = `$argon2id$v=19$m=${COST.memoryCost},t=${COST.timeCost},p=${COST.parallelism}$`;

// Hashing shares Node's four worker threads with token signing, and must leave it both a thread and a core.
const inTurn = takingTurns({ atOnce: Math.min(3, Math.ceil(availableParallelism() / 2)), mayWait: 100, refusal: busy });

/** Each `sender` waits in a lane of its own. Normalized, because keyboards differ in how they compose the same letter. */
export function hashPassword(password: string, sender?: string): Promise<string> {
  return inTurn(() => hash(password.normalize('NFKC'), COST), sender);
}

let decoy: Promise<string> | undefined;

/** Does the same work when there is no hash, so that timing does not tell who has an account. */
export async function verifyPassword(
  stored: string | null | undefined,
  password: string,
  sender?: string,
): Promise<boolean> {
  decoy ??= hash(newSecret(), COST);
  const against = stored ?? (await decoy);
  // A hash made elsewhere may be of the password as it was typed.
  for (const form of new Set([password.normalize('NFKC'), password])) {
    if (await inTurn(() => isPasswordOf(against, form).catch(() => false), sender)) return Boolean(stored);
  }
  return false;
}

export function needsRehash(stored: string): boolean {
  return !stored.startsWith(CURRENT_PREFIX);
}

/** The hash to store for an API call that gave a password, a hash, or neither. */
export async function passwordHashFrom(
  fields: {
    password?: string;
    password_hash?: string;
  },
  context: string[],
): Promise<string | undefined> {
  const { password, password_hash } = fields;
  if (password === undefined) return password_hash === undefined ? undefined : checkedHash(password_hash);
  if (password_hash !== undefined) throw invalidField('password_hash', 'cannot be given along with password');
  const problem = await passwordProblem(password, context);
  if (problem) throw invalidField('password', PASSWORD_PROBLEMS[problem]);
  return hashPassword(password, 'operators');
}
