import { ApiError, notFound } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { normalizeEmail } from '../../platform/addresses.ts';
import { nextVersion } from '../../platform/clock.ts';
import { removeMember } from '../memberships/changes.ts';
import { leaverRows } from '../memberships/leavers.ts';
import { findMember, isShared } from '../memberships/model.ts';
import { type OrganizationWork, ownedBy } from '../organizations/model.ts';
import { isOperator } from '../organizations/super-admin.ts';
import { endAllSessions } from '../sessions/changes.ts';
import { updateUser } from '../users/changes.ts';
import { findUserByEmail, getUser } from '../users/model.ts';
import { isOwnAddress, moveOnProvidersWord, releasedAddress } from './addresses.ts';
import type { ConflictView, Decision } from './conflicts.ts';
import { saveSsoLink, ssoLinksOf } from './links.ts';

/** The organization's own people decide less than the installation's operators do. */
export type Decider = 'organization' | 'operator';

const FOR_OWNERS =
  'An operator’s account takes a key with the scope *, or an owner or admin of the super-admin organization.';
const ASK_SUPPORT = 'This account is used beyond this organization. Ask the application’s support to decide.';

export async function resolveConflict(
  work: OrganizationWork,
  conflict: ConflictView,
  decision: Decision,
  decider: Decider,
): Promise<ConflictView> {
  const user = await getUser(work, conflict, true);
  // It may have moved while this waited for its lock.
  if (user.email !== conflict.email) throw notFound('conflict');
  const refusal = await whyNot(work, user.id, decision, decider);
  if (refusal) throw new ApiError('access_denied', refusal);

  await endAllSessions(work, user.id, 'address_changed_hands');
  await (decision === 'same_person' ? moveLink(work, conflict) : freeAddress(work, conflict));
  await work
    .db('sso_conflicts')
    .where({ ...ownedBy(work), id: conflict.id })
    .delete();
  const resolved = { ...conflict, status: decision, updated_at: nextVersion(conflict) };
  await recordEvent(work, 'organization.sso.conflict_resolved', resolved, conflict.org_id);
  return resolved;
}

export async function whyNot(
  work: OrganizationWork,
  userId: string,
  decision: Decision,
  decider: Decider,
): Promise<string | undefined> {
  if (!work.mayChangeOperators && (await isOperator(work, userId)))
    return decider === 'operator' ? FOR_OWNERS : ASK_SUPPORT;
  const reachesOthers = decision === 'new_person' && decider === 'organization' && (await isShared(work, userId));
  return reachesOthers ? ASK_SUPPORT : undefined;
}

async function moveLink(work: OrganizationWork, { source, user_id, identifier, email }: ConflictView): Promise<void> {
  if (source === 'directory') {
    await leaverRows(work, user_id).update({ external_id: identifier });
    return;
  }
  await ssoLinksOf(work).where({ user_id }).delete();
  await saveSsoLink(work, { subject: identifier, user_id, asserted_email: email });
  // Otherwise a subject that is only the address would be held again.
  if (normalizeEmail(identifier) === email) await leaverRows(work, user_id).delete();
}

/** The account is kept: at the address that the provider now gives its holder, or else at one that reaches nobody. */
async function freeAddress(work: OrganizationWork, conflict: ConflictView): Promise<void> {
  const user = await getUser(work, conflict, false);
  const destination = await destinationOf(work, conflict);
  if (destination) return moveOnProvidersWord(work, user, destination);
  const member = await findMember(work, user.id);
  if (member) await removeMember(work, member);
  await leaverRows(work, user.id).delete();
  await updateUser(work, user, { email: releasedAddress(user) });
}

/** A provider never chooses an operator's address. */
export async function destinationOf(
  work: OrganizationWork,
  { moves_to, user_id }: ConflictView,
): Promise<string | undefined> {
  const isFree = moves_to && isOwnAddress(work, moves_to) && !(await findUserByEmail(work, moves_to));
  return isFree && !(await isOperator(work, user_id)) ? moves_to : undefined;
}
