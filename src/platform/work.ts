import { isUnavailable } from './database.ts';
import type { Platform } from './platform.ts';
import { errorCode } from './setup-error.ts';
import { inTransaction } from './transactions.ts';

type FollowUp = (platform: Platform) => unknown;
type LastStep<Item> = (work: Work, items: Item[]) => Promise<void>;

/** What a feature's function is handed. In a change `db` is the transaction, and the only way to the database. */
export interface Work extends Pick<Platform, 'settings' | 'log' | 'db' | 'vault'> {
  /** Runs `step` once, last in the transaction, with every item that was handed in for it. */
  beforeCommit<Item>(step: LastStep<Item>, item: Item): void;
  /** Runs once the change has committed, before its caller is answered. Never if the commit is in doubt. */
  afterCommit(followUp: FollowUp): void;
}

const DEADLOCK = '40P01';
const ATTEMPTS = 3;

/** Runs a change in one transaction, and again if PostgreSQL chose it to break a deadlock. */
export async function transact<T>(platform: Platform, change: (work: Work) => Promise<T>): Promise<T> {
  const { settings, log, vault } = platform;
  for (let attempt = 1; ; attempt++) {
    const followUps: FollowUp[] = [];
    const afterCommit = (followUp: FollowUp): void => void followUps.push(followUp);
    const lastSteps = new Map<LastStep<never>, unknown[]>();
    const beforeCommit: Work['beforeCommit'] = (step, item) =>
      void (lastSteps.get(step)?.push(item) ?? lastSteps.set(step, [item]));
    let result: T;
    let committing = false;
    try {
      result = await inTransaction(platform.db, async (db) => {
        const work = { settings, log, vault, db, beforeCommit, afterCommit };
        const outcome = await change(work);
        for (const [step, items] of lastSteps) await step(work, items as never[]);
        committing = true;
        return outcome;
      });
    } catch (error) {
      if (errorCode(error) === DEADLOCK && attempt < ATTEMPTS) continue;
      // It may have committed, and a retry would then find nothing to do. Jobs and polls look for their work anyway.
      if (committing && isUnavailable(error)) await platform.cache.forgetAll();
      throw error;
    }
    await runAll(platform, followUps);
    return result;
  }
}

/** One that fails keeps none of the others from running. The caller still hears of it: the job is not all done. */
async function runAll(platform: Platform, followUps: FollowUp[]): Promise<void> {
  const failures: unknown[] = [];
  for (const followUp of followUps) {
    try {
      await followUp(platform);
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
}

/** For reads, which need no transaction. */
export function reading({ settings, log, vault, db }: Platform): Work {
  const refuse = (): never => {
    throw new Error('A change was made outside a transaction');
  };
  return { settings, log, vault, db, beforeCommit: refuse, afterCommit: refuse };
}
