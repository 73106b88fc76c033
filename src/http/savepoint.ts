import type { Work } from '../platform/work.ts';
import { ApiError } from './errors.ts';

/** Runs a part of a change that the rest can go on without. If it is refused, nothing that it wrote or noted stays. */
export async function wholeOrNothing<Scoped extends Work>(
  work: Scoped,
  part: (work: Scoped) => Promise<void>,
): Promise<void> {
  const noted: (() => void)[] = [];
  const beforeCommit: Work['beforeCommit'] = (step, item) => void noted.push(() => work.beforeCommit(step, item));
  const afterCommit: Work['afterCommit'] = (followUp) => void noted.push(() => work.afterCommit(followUp));
  await work.db.raw('SAVEPOINT part');
  try {
    await part({ ...work, beforeCommit, afterCommit });
  } catch (error) {
    if (error instanceof ApiError && error.status < 500) await work.db.raw('ROLLBACK TO SAVEPOINT part');
    throw error;
  }
  for (const note of noted) note();
}
