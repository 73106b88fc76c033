import { isDeepStrictEqual } from 'node:util';
import { refusingDuplicates } from '../../http/errors.ts';
import { mergeMetadata, replaceClaims } from '../../http/validate.ts';
import { recordEvent } from '../../journal/record.ts';
import { noteSignal } from '../../journal/signals.ts';
import { nextVersion, now } from '../../platform/clock.ts';
import { newId } from '../../platform/ids.ts';
import { mergePatch } from '../../platform/json.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { protectOperator } from '../organizations/super-admin.ts';
import { endAllSessions } from '../sessions/changes.ts';
import { rememberMailbox } from './mailboxes.ts';
import { getUser, isUnproven, presentUser, requireEmail, requireNewEmail, type User, usersOf } from './model.ts';
import type { NewUser, UserChanges } from './schemas.ts';

export const DUPLICATES = { users_email: 'A user with this email address already exists.' };

/** The password arrives hashed, since hashing is too slow to do inside a transaction. */
type Hashed<Fields> = Omit<Fields, 'password'> & { email_proved_at?: number };

/** The fields of an address whose mailbox has just been proved. */
export const provedNow = (): { email_verified: true; email_proved_at: number } => ({
  email_verified: true,
  email_proved_at: now(),
});

/** For an operator's own request, in which calling the address verified vouches for it. */
export function vouching<Fields extends { email_verified?: boolean }>(fields: Fields): Fields {
  return fields.email_verified ? { ...fields, ...provedNow() } : fields;
}

export function draftUser(work: IssuerWork, fields: Hashed<NewUser>, selfRegistered: boolean): User {
  return {
    issuer_id: work.issuer.id,
    id: newId('usr'),
    email: requireNewEmail(fields.email, 'email'),
    email_verified: fields.email_verified ?? false,
    email_proved_at: fields.email_proved_at ?? null,
    self_registered: selfRegistered,
    once_verified: fields.email_verified ?? false,
    on_providers_word: [],
    password_hash: fields.password_hash ?? null,
    sign_in_epoch: 0,
    profile: mergePatch({}, fields.profile),
    metadata: mergeMetadata({}, fields.metadata),
    claims: replaceClaims({}, fields.claims),
    status: fields.status ?? 'active',
    created_at: now(),
    updated_at: now(),
    deleted_at: null,
  };
}

export async function createUser(work: IssuerWork, fields: Hashed<NewUser>, selfRegistered = false): Promise<User> {
  const user = draftUser(work, fields, selfRegistered);
  await refusingDuplicates(work.db('users').insert(user), DUPLICATES);
  const actor = selfRegistered ? { type: 'user' as const, id: user.id } : work.actor;
  await recordEvent({ ...work, actor }, 'user.created', presentUser(user));
  return user;
}

export async function updateUser(work: IssuerWork, user: User, changes: Hashed<UserChanges>): Promise<User> {
  const email = changes.email === undefined ? user.email : requireEmail(changes.email, 'email');
  if (email !== user.email) requireNewEmail(email, 'email');
  const saved = await saveUser(work, user, {
    email,
    email_verified: changes.email_verified ?? (user.email_verified && email === user.email),
    email_proved_at:
      changes.email_proved_at ??
      (email === user.email && changes.email_verified !== false ? user.email_proved_at : null),
    password_hash: changes.password_hash ?? user.password_hash,
    profile: mergePatch(user.profile, changes.profile),
    metadata: mergeMetadata(user.metadata, changes.metadata),
    claims: replaceClaims(user.claims, changes.claims),
    status: changes.status ?? user.status,
    // A password that an operator sets owes nothing to the one before.
    ...(changes.password_hash &&
      work.actor.id !== user.id && { on_providers_word: user.on_providers_word.filter((part) => part !== 'password') }),
  });
  if (!isDeepStrictEqual(saved.claims, user.claims))
    noteSignal(work, { type: 'token-claims-change', member_id: user.id, outdates: ['token'], reason: 'user_updated' });
  if (changes.status === 'blocked') await endAllSessions(work, user.id, 'user_blocked');
  else if (changes.password_hash) await endAllSessions(work, user.id, 'password_changed');
  return getUser(work, { user_id: saved.id }, false);
}

/**
 * Hands the account to whoever has just shown that the address is theirs. If it signed itself up and never proved
 * the address, it may be a squatter's, so everything that let its maker in is taken away.
 */
export async function claimAddress(work: IssuerWork, user: User): Promise<User> {
  if (user.email_verified) return user;
  if (!isUnproven(user)) return saveUser(work, user, { email_verified: true });
  await evictMaker(work, user);
  return saveUser(work, await getUser(work, { user_id: user.id }, false), {
    email_verified: true,
    password_hash: null,
  });
}

/** For whoever has just shown both that the mailbox is theirs and that the account is, so nothing is taken from it. */
export async function noteMailboxProved(work: IssuerWork, user: User): Promise<User> {
  if (!user.email_verified) return saveUser(work, user, provedNow());
  // No caller can see this, so it has no event and no new ETag.
  await usersOf(work).where({ id: user.id }).update(provedNow());
  return { ...user, ...provedNow() };
}

/** Takes away every way in but the password, which the caller replaces as it saves the account. */
export async function evictMaker(work: IssuerWork, user: User): Promise<void> {
  await endAllSessions(work, user.id, 'address_claimed');
  for (const table of ['consents', 'factors', 'recovery_codes', 'sso_links', 'social_links']) {
    await work.db(table).where({ issuer_id: user.issuer_id, user_id: user.id }).delete();
  }
}

export async function saveUser(work: IssuerWork, user: User, changes: Partial<User>): Promise<User> {
  await protectOperator(work, user.id);
  const once_verified = user.once_verified || user.email_verified || changes.email_verified === true;
  const columns = { ...changes, once_verified, updated_at: nextVersion(user) };
  const update = work.db('users').where({ issuer_id: work.issuer.id, id: user.id }).update(columns);
  await refusingDuplicates(update, DUPLICATES);
  const saved = { ...user, ...columns };
  if (saved.email !== user.email) await rememberMailbox(work, user.id, user.email);
  await recordEvent(work, saved.deleted_at === null ? 'user.updated' : 'user.deleted', presentUser(saved));
  return saved;
}
