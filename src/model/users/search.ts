import { normalizeEmail } from '../../platform/addresses.ts';
import { containing, type Rows } from '../../platform/database.ts';
import { isId } from '../../platform/ids.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { type User, usersOf } from './model.ts';

/** By id, or by part of an address or a name. */
export function searchUsers(work: IssuerWork, search: string): Rows<User> {
  const users = usersOf(work);
  if (!search) return users;
  if (isId(search, 'usr')) return users.where({ id: search });
  const patterns = { email: containing(normalizeEmail(search) ?? search.toLowerCase()), name: containing(search) };
  return users.whereRaw(`(email LIKE :email OR profile->>'name' ILIKE :name)`, patterns);
}
