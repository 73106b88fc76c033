import { isDeepStrictEqual } from 'node:util';
import type { IssuerWork } from '../model/issuers/model.ts';
import { draftUser } from '../model/users/changes.ts';
import { isUnproven, type User } from '../model/users/model.ts';
import { type JsonObject, mergePatch } from '../platform/json.ts';
import type { Person } from './entry.ts';
import { digest, type Given, type Imported } from './history.ts';
import { fittedMetadata } from './metadata.ts';
import type { Warning } from './warnings.ts';

/** What a row does to the account at its address. Nothing here touches the database. */

export function newAccount(work: IssuerWork, { blocked, ...fields }: Person): User {
  // Where the old system says that the address was never proved, the account may be a squatter's here too.
  return draftUser(work, { ...fields, status: blocked ? 'blocked' : 'active' }, fields.email_verified === false);
}

/** Whether the row is about someone other than the maker of this unproven account. */
export function claims(person: Person, account: User, before: Imported | undefined): boolean {
  if (!isUnproven(account)) return false;
  if (before?.user_id !== account.id) return true;
  // Auth0 can have two users at one address, of whom only one has proved it.
  const [id, formerId] = [person.metadata.imported_id, before.given['metadata.imported_id']];
  return (
    person.email_verified === true &&
    !person.vouched &&
    id !== undefined &&
    formerId !== undefined &&
    digest(id) !== formerId
  );
}

/** Whether an earlier row gave this account the same old id. */
export function isSameUser({ metadata: { imported_id: id } }: Person, given: Given): boolean {
  return id !== undefined && digest(id) === given['metadata.imported_id'];
}

/** The account as the row would have made it. Only its id, and any block, are kept. */
export function claimed(work: IssuerWork, person: Person, account: User): User {
  const { id, created_at, updated_at, status } = account;
  return { ...newAccount(work, person), id, created_at, updated_at, ...(status === 'blocked' && { status }) };
}

/** Fills the gaps with what no import has given before. Returns the same object if there is nothing to fill. */
export function filled(person: Person, account: User, given: Given, warnings: Warning[]): User {
  const unseen = (fields: object, prefix = ''): JsonObject =>
    Object.fromEntries(Object.entries(fields).filter(([name]) => !Object.hasOwn(given, prefix + name)));
  const after: User = {
    ...account,
    profile: mergePatch(unseen(person.profile), account.profile),
    metadata: mergePatch({}, fittedMetadata(account.metadata, unseen(person.metadata, 'metadata.'), warnings)),
  };
  if (person.email_verified && !('email_verified' in given)) after.email_verified = true;
  if (person.blocked && !('blocked' in given)) after.status = 'blocked';
  if (person.password_hash && !given.password_hash && person.password_hash !== account.password_hash) {
    // Vouching for a file's addresses does not make its user the one who proved the address elsewhere.
    const unproven = person.email_verified === false || (person.vouched && !isSameUser(person, given));
    if (account.password_hash)
      warnings.push({ kind: 'existing_value_kept', cause: 'has a password already, which is kept' });
    else if (unproven && (account.email_verified || account.once_verified))
      warnings.push({
        kind: 'password_dropped',
        cause: 'is proven here but not in the file, so its password is not imported',
      });
    else Object.assign(after, { password_hash: person.password_hash }, unproven && { self_registered: true });
  }
  return isDeepStrictEqual(after, account) ? account : after;
}
