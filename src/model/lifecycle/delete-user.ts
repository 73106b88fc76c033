import { now } from '../../platform/clock.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { leaveAllOrganizations } from '../memberships/changes.ts';
import { endAllSessions } from '../sessions/changes.ts';
import { saveUser } from '../users/changes.ts';
import type { User } from '../users/model.ts';

/** The account can be restored for 30 days. Its sign-ins end, and its seats are freed, at once. */
export async function deleteUser(work: IssuerWork, user: User): Promise<void> {
  await saveUser(work, user, { deleted_at: now() });
  await endAllSessions(work, user.id, 'user_deleted');
  await leaveAllOrganizations(work, user.id);
}

export function restoreUser(work: IssuerWork, user: User): Promise<User> {
  return saveUser(work, user, { deleted_at: null });
}
