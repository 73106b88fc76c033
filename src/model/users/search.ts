import { normalizeEmail } from '../../platform/addresses.ts';
import { holding } from '../../platform/any-case.ts';
import { containing, type Rows } from '../../platform/database.ts';
import { isId } from '../../platform/ids.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { type User, usersOf } from './model.ts';

/** By id, or by part of an address or a name. */
export function searchUsers(work: IssuerWork, search: string): Rows<User> {
  const users = usersOf(work);
  if (!search) return users;
  if (isId(search, 'usr')) return users.where({ id: search });
  // The given name twice, since people type the parts in either order.
  const names = `concat_ws(' ', profile->>'name', profile->>'given_name', profile->>'family_name', profile->>'given_name')`;
  return users.where((either) =>
    either
      .where('email', 'like', containing(normalizeEmail(search) ?? search.toLowerCase()))
      .orWhereRaw(...holding(names, search)),
  );
}
