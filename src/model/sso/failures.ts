import { hash } from 'node:crypto';
import { DAY, now } from '../../platform/clock.ts';
import { type Db, type Rows, rowsOf } from '../../platform/database.ts';
import { oneLine } from '../../platform/text.ts';
import type { Work } from '../../platform/work.ts';
import { type Organization, type OrganizationWork, ownedBy } from '../organizations/model.ts';

/** The latest failed sign-ins and directory requests, for whoever has to mend the connection. */

export const FAILURES_KEPT_FOR = 30 * DAY;
const KEPT = 20;

interface Owner {
  issuer_id: string;
  org_id: string;
  source: 'sso' | 'directory';
}

interface Failure {
  digest: string;
  about: string | null;
  cause: string;
  times: number;
  failed_at: number;
}

const failuresOf = (db: Db, owner: Owner): Rows<Failure> => rowsOf(db, 'provider_failures', { ...owner });

export async function noteFailure(db: Db, owner: Owner, about: string | undefined, cause: string): Promise<void> {
  const failure = { about: about ? oneLine(about, 300) : null, cause: oneLine(cause, 600) };
  await db('provider_failures')
    .insert({ ...owner, ...failure, digest: hash('sha256', JSON.stringify(failure)), times: 1, failed_at: now() })
    .onConflict(['issuer_id', 'org_id', 'source', 'digest'])
    .merge({ times: db.raw('provider_failures.times + 1'), failed_at: now() });
  const older = failuresOf(db, owner).orderBy('failed_at', 'desc').offset(KEPT).select('digest');
  // It waits for no row, since two of these at once could each hold what the other wants.
  const free = failuresOf(db, owner).whereIn('digest', older).select('digest').forUpdate().skipLocked();
  await failuresOf(db, owner).whereIn('digest', free).delete();
}

export function noteSignInFailure(
  { db }: Work,
  { issuer_id, id }: Organization,
  email: string | undefined,
  cause: string,
): Promise<void> {
  return noteFailure(db, { issuer_id, org_id: id, source: 'sso' }, email, cause);
}

export function latestFailures(work: OrganizationWork, source: Owner['source']): Promise<Failure[]> {
  return failuresOf(work.db, { ...ownedBy(work), source })
    .where('failed_at', '>', now() - FAILURES_KEPT_FOR)
    .orderBy('failed_at', 'desc')
    .limit(KEPT);
}
