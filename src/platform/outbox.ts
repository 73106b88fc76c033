import { randomUUID } from 'node:crypto';
import { DAY, HOUR, MINUTE, now, SECOND } from './clock.ts';
import { dispatchJob } from './dispatch.ts';
import type { Job } from './jobs.ts';
import type { Platform } from './platform.ts';
import type { Work } from './work.ts';

interface Queued {
  id: string;
  message: Buffer;
  attempts: number;
  created_at: number;
}

const AT_ONCE = 20;
const LEASE = 2 * MINUTE;
const GIVE_UP_AFTER = 2 * DAY;

/** The receiver has refused it for good. */
export class Undeliverable extends Error {}

/** Queued in the change's own transaction, and sealed, because a mail carries links that grant access. */
export async function enqueue(work: Work, kind: string, content: object): Promise<void> {
  const id = randomUUID();
  const message = work.vault.seal(`outbox ${id}`, JSON.stringify(content));
  await work.db('outbox').insert({ id, kind, message, created_at: now(), next_attempt_at: now() });
  work.afterCommit(({ wakeups }) => wakeups.emit(kind));
}

/** Sends what is queued of one kind, at least once. */
export function outboxJob<Content>(platform: Platform, kind: string, send: (content: Content) => Promise<void>): Job {
  const { db, vault, log } = platform;

  async function attempt({ id, message, attempts, created_at }: Queued): Promise<void> {
    const row = db('outbox').where({ id });
    try {
      await send(JSON.parse(vault.unseal(`outbox ${id}`, message)));
    } catch (error) {
      const isRefused = error instanceof Undeliverable;
      if (!isRefused && now() - created_at < GIVE_UP_AFTER) {
        log.warn({ err: error, kind, id }, 'a message could not be sent and will be tried again');
        await row.update({ next_attempt_at: now() + Math.min(HOUR, 5 * SECOND * 3 ** (attempts - 1)) });
        return;
      }
      log.error(
        { err: error, kind, id },
        `a message ${isRefused ? 'was refused' : 'could not be sent for two days'} and was dropped`,
      );
    }
    await row.delete();
  }

  async function claim(underWay: Queued[]): Promise<Queued[]> {
    const { rows } = await db.raw<{ rows: Queued[] }>(
      `UPDATE outbox SET attempts = attempts + 1, next_attempt_at = :leaseEnd
       WHERE id = ANY (ARRAY(SELECT id FROM outbox WHERE kind = :kind AND next_attempt_at <= :now
                             ORDER BY next_attempt_at LIMIT :room FOR UPDATE SKIP LOCKED))
       RETURNING *`,
      { kind, now: now(), leaseEnd: now() + LEASE, room: AT_ONCE - underWay.length },
    );
    return rows;
  }

  return dispatchJob(platform, { name: kind, interval: SECOND, claim, attempt });
}
