import { ApiError } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { DAY, now } from '../../platform/clock.ts';
import { newId } from '../../platform/ids.ts';
import { oneLine } from '../../platform/text.ts';
import { connectionKey } from '../connections/connection.ts';
import { isShared } from '../memberships/model.ts';
import { type OrganizationWork, ownedBy } from '../organizations/model.ts';
import type { User } from '../users/model.ts';
import { type Conflict, type ConflictView, conflictsOf, getConflict, presentConflict } from './conflicts.ts';
import { resolveConflict } from './decisions.ts';

const WAITS_FOR = 30 * DAY;

/** Whom a provider or a directory has brought to an account's address, and as whom it knew that account. */
interface Arrival {
  source: ConflictView['source'];
  identifier: string;
  previous_identifier: string;
  name: string | undefined;
}

export class AddressHeld extends ApiError {
  constructor(email: string) {
    super(
      'conflict',
      `${email} belongs to an earlier account. An owner of the organization must say, in the portal, whether this is the same person or a new one.`,
    );
  }
}

/**
 * For someone who is not the one that an account was known as. Unless the organization takes them for the same person,
 * it records a conflict and throws `AddressHeld`. Call it before changing anything, inside `keepingConflicts`.
 */
export async function holdNewcomer(work: OrganizationWork, user: User, { source, ...arrival }: Arrival): Promise<void> {
  const { organization } = work;
  const who = {
    user_id: user.id,
    connection_key: source === 'sso' ? connectionKey(organization) : '',
    identifier: arrival.identifier,
  };
  const conflict: Conflict = {
    ...who,
    org_id: organization.id,
    id: newId('cfl'),
    email: user.email,
    previous_identifier: arrival.previous_identifier,
    name: arrival.name ? oneLine(arrival.name, 200) : null,
    created_at: now(),
  };
  const trusting = organization.sso.on_new_subject === 'same_person' && !organization.is_super_admin;
  if (trusting && !(await isShared(work, user.id))) {
    await resolveConflict(work, presentConflict(conflict), 'same_person', 'organization');
    return;
  }
  // A directory tries again and again, and so may a person.
  if (!(await conflictsOf(work).where(who).first('id'))) {
    await work.db('sso_conflicts').insert({ ...ownedBy(work), ...conflict, expires_at: now() + WAITS_FOR });
    const recorded = await getConflict(work, { conflict_id: conflict.id });
    await recordEvent(work, 'organization.sso.conflict', recorded, organization.id);
  }
  throw new AddressHeld(user.email);
}

/** Returns the refusal, for the caller to throw once the conflict has been committed. */
export function keepingConflicts<T>(change: Promise<T>): Promise<T | AddressHeld> {
  return change.catch((error: unknown) => {
    if (error instanceof AddressHeld) return error;
    throw error;
  });
}
