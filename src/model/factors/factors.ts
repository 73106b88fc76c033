import { randomInt } from 'node:crypto';
import { conflict, refusingDuplicates } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { now } from '../../platform/clock.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import { hashSecret } from '../../platform/secrets.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { protectOperator } from '../organizations/super-admin.ts';
import { endAllSessions } from '../sessions/changes.ts';
import { presentUser, type User } from '../users/model.ts';
import { forgetProvidersWord, noteProvidersWord } from '../users/providers-word.ts';

export interface Factor {
  issuer_id: string;
  user_id: string;
  id: string;
  type: 'totp' | 'passkey';
  seed: Buffer | null;
  credential_id: string | null;
  public_key: Buffer | null;
  counter: number;
  created_at: number;
  used_at: number | null;
}

export type NewFactor = Pick<Factor, 'id' | 'type' | 'counter'> & Partial<Factor>;

const MAX_FACTORS = 20;
const RECOVERY_CODES = 10;
// No 0, 1, l or o. Twenty-four of these are 120 bits, too many to guess from a plain hash.
const ALPHABET = 'abcdefghijkmnpqrstuvwxyz23456789';

export function factorsOf({ db, issuer }: IssuerWork, userId: string): Rows<Factor> {
  return rowsOf(db, 'factors', { issuer_id: issuer.id, user_id: userId });
}

export function recoveryCodesOf({ db, issuer }: IssuerWork, userId: string): Rows<{ hash: Buffer }> {
  return rowsOf(db, 'recovery_codes', { issuer_id: issuer.id, user_id: userId });
}

/** With the user's first factor come their recovery codes, which this returns. */
export async function addFactor(
  work: IssuerWork,
  user: User,
  factor: NewFactor,
  byProvider: boolean,
): Promise<string[] | undefined> {
  const held = await factorsOf(work, user.id).pluck('id');
  if (held.length >= MAX_FACTORS) throw conflict(`An account can have ${MAX_FACTORS} factors at most.`);
  if (byProvider) await noteProvidersWord(work, user, 'factors');
  const row = { ...factor, issuer_id: work.issuer.id, user_id: user.id, created_at: now() };
  await refusingDuplicates(work.db('factors').insert(row), { factors_credential: 'This passkey is already in use.' });
  await announce(work, user, `${factor.type}_added`);
  return held.length === 0 ? renewRecoveryCodes(work, user) : undefined;
}

export async function removeFactor(work: IssuerWork, user: User, id: string): Promise<void> {
  const [removed] = await factorsOf(work, user.id).where({ id }).delete().returning('type');
  if (!(await factorsOf(work, user.id).first())) await recoveryCodesOf(work, user.id).delete();
  if (removed) await announce(work, user, `${removed.type}_removed`);
}

export async function resetFactors(work: IssuerWork, user: User): Promise<void> {
  await protectOperator(work, user.id);
  await removeAllFactors(work, user);
}

export async function removeAllFactors(work: IssuerWork, user: User): Promise<void> {
  await factorsOf(work, user.id).delete();
  await recoveryCodesOf(work, user.id).delete();
  await endAllSessions(work, user.id, 'factors_reset');
  await forgetProvidersWord(work, user, 'factors');
  await announce(work, user, 'reset');
}

export async function renewRecoveryCodes(work: IssuerWork, user: User): Promise<string[]> {
  const group = (): string => Array.from({ length: 6 }, () => ALPHABET[randomInt(ALPHABET.length)]).join('');
  const codes = Array.from({ length: RECOVERY_CODES }, () => Array.from({ length: 4 }, group).join('-'));
  await recoveryCodesOf(work, user.id).delete();
  await work
    .db('recovery_codes')
    .insert(codes.map((code) => ({ issuer_id: work.issuer.id, user_id: user.id, hash: hashCode(code) })));
  return codes;
}

export async function spendRecoveryCode(work: IssuerWork, userId: string, code: string): Promise<boolean> {
  return (await recoveryCodesOf(work, userId).where('hash', hashCode(code)).delete()) === 1;
}

function hashCode(code: string): Buffer {
  return hashSecret(code.toLowerCase().replace(/[\s-]/g, ''));
}

function announce(work: IssuerWork, user: User, change: string): Promise<void> {
  return recordEvent(work, 'user.updated', { ...presentUser(user), factors: change });
}
