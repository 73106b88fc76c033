import { found, invalidField } from '../../http/errors.ts';
import { isLookAlike, LOOK_ALIKE, normalizeEmail } from '../../platform/addresses.ts';
import { DAY, now } from '../../platform/clock.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import type { JsonObject } from '../../platform/json.ts';
import type { IssuerWork } from '../issuers/model.ts';
import type { Profile, UserView } from './schemas.ts';

export interface User {
  issuer_id: string;
  id: string;
  email: string;
  email_verified: boolean;
  email_proved_at: number | null;
  self_registered: boolean;
  once_verified: boolean;
  on_providers_word: ('address' | 'password' | 'factors' | 'social')[];
  password_hash: string | null;
  sign_in_epoch: number;
  profile: Profile;
  metadata: JsonObject;
  claims: JsonObject;
  status: 'active' | 'blocked';
  created_at: number;
  updated_at: number;
  deleted_at: number | null;
}

export function usersOf({ db, issuer }: IssuerWork, deleted = false): Rows<User> {
  const users = rowsOf<User>(db, 'users', { issuer_id: issuer.id });
  return deleted ? users.whereNotNull('deleted_at') : users.whereNull('deleted_at');
}

/** It signed itself up and never proved an address, so it may be a squatter's. */
export function isUnproven(user: User): boolean {
  return user.self_registered && !user.email_verified && !user.once_verified;
}

/** Joining on the strength of an address needs this, since the address may have gone to someone else. */
export function isFreshlyProved({ email_verified, email_proved_at }: User): boolean {
  return email_verified && (email_proved_at ?? 0) > now() - DAY;
}

export async function getUser(work: IssuerWork, { user_id }: { user_id: string }, lock: boolean): Promise<User> {
  const user = usersOf(work).where({ id: user_id }).first();
  return found(await (lock ? user.forNoKeyUpdate() : user), 'user');
}

export function findUserByEmail(work: IssuerWork, email: string, lock = false): Promise<User | undefined> {
  const user = usersOf(work).where({ email }).first();
  return lock ? user.forNoKeyUpdate() : user;
}

export function requireEmail(input: string, field: string): string {
  const email = normalizeEmail(input);
  if (!email) throw invalidField(field, 'must be an email address');
  return email;
}

export function requireNewEmail(input: string, field: string): string {
  const email = requireEmail(input, field);
  if (isLookAlike(email)) throw invalidField(field, LOOK_ALIKE);
  return email;
}

export function presentUser(user: User): UserView {
  const { id, email, email_verified, profile, metadata, claims, created_at, updated_at, deleted_at } = user;
  const status = deleted_at === null ? user.status : 'deleted';
  return { id, email, email_verified, status, profile, metadata, claims, created_at, updated_at, deleted_at };
}
