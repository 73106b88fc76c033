import type { IssuerWork } from '../issuers/model.ts';
import { updateUser } from './changes.ts';
import type { User } from './model.ts';
import type { Profile } from './schemas.ts';

/** What no longer fits goes: the parts of an old name, and an operator's word for an old number. */
export function changeOwnProfile(
  work: IssuerWork,
  user: User,
  changes: Omit<Profile, 'phone_number_verified'>,
): Promise<User> {
  const differs = (claim: 'name' | 'phone_number'): boolean =>
    changes[claim] !== undefined && changes[claim] !== user.profile[claim];
  const profile = {
    ...(differs('name') && { given_name: null, family_name: null, middle_name: null }),
    ...(differs('phone_number') && { phone_number_verified: null }),
    ...changes,
  };
  return updateUser(work, user, { profile });
}
