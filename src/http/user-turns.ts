import { LRUCache } from 'lru-cache';
import { takingTurns } from '../platform/turns.ts';
import { ApiError } from './errors.ts';

const queues = new LRUCache<string, ReturnType<typeof takingTurns>>({
  max: 10_000,
  memoMethod: () => takingTurns({ atOnce: 2, mayWait: 100, refusal }),
});

/** A user's changes wait for one another's locks. They wait here, where they hold none of the database's connections. */
export function inUsersTurn<T>(userId: string | undefined, change: () => Promise<T>): Promise<T> {
  return userId ? queues.memo(userId)(change) : change();
}

function refusal(): ApiError {
  return new ApiError('rate_limited', 'You have too many changes under way. Wait, then try again.', {
    headers: { 'Retry-After': '1' },
  });
}
