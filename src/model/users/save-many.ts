import { refusingDuplicates } from '../../http/errors.ts';
import { recordEvents } from '../../journal/record.ts';
import { nextVersion } from '../../platform/clock.ts';
import { insertMany } from '../../platform/insert-many.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { DUPLICATES } from './changes.ts';
import { presentUser, type User } from './model.ts';

/** `createUser` for many drafts at once. */
export async function createUsers(work: IssuerWork, users: User[]): Promise<void> {
  await refusingDuplicates(insertMany(work.db, 'users', users), DUPLICATES);
  await recordEvents(
    work,
    users.map((user) => ({ type: 'user.created', data: presentUser(user) })),
  );
}

/** Saves users that were read under lock. The caller ends sign-ins where need be, and passes no operator. */
export async function saveUsers(work: IssuerWork, changed: User[]): Promise<void> {
  if (changed.length === 0) return;
  const users = changed.map((user) => ({ ...user, updated_at: nextVersion(user) }));
  await work.db.raw(
    `UPDATE users SET (email_verified, self_registered, password_hash, profile, metadata, status, updated_at) =
       (u.email_verified, u.self_registered, u.password_hash, u.profile, u.metadata, u.status, u.updated_at),
       once_verified = users.once_verified OR u.email_verified
     FROM jsonb_populate_recordset(CAST(NULL AS users), :users) u
     WHERE users.issuer_id = :issuer AND users.id = u.id AND users.id = ANY (:ids)`,
    { issuer: work.issuer.id, users: JSON.stringify(users), ids: users.map(({ id }) => id) },
  );
  await recordEvents(
    work,
    users.map((user) => ({ type: 'user.updated', data: presentUser(user) })),
  );
}
