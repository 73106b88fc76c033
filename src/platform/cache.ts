import { LRUCache } from 'lru-cache';
import { SECOND } from './clock.ts';
import type { RedisConnections } from './redis.ts';

const CHANNEL = 'muster:forget';
const EVERYTHING = '*';

/**
 * Holds issuers and clients for a few seconds. Memberships and user status never come here.
 * Replicas tell each other what to forget through Redis; without it, the short life bounds the lag.
 */
export class Cache {
  // Promises are what is kept, so a load that began before a change is forgotten along with the key.
  readonly #entries = new LRUCache<string, Promise<unknown>>({ max: 10_000, ttl: 3 * SECOND });
  readonly #redis: RedisConnections | undefined;

  constructor(redis?: RedisConnections) {
    this.#redis = redis;
    redis?.listen(CHANNEL, (key) => this.#drop(key));
  }

  /** Never call this inside a transaction: `load` needs a connection of its own. What is not found is not kept. */
  read<T>(key: string, load: () => Promise<T>): Promise<T> {
    const kept = this.#entries.get(key);
    if (kept) return kept as Promise<T>;
    const loading = load();
    const drop = (): void => void (this.#entries.peek(key) === loading && this.#entries.delete(key));
    loading.then((value) => value === undefined && drop(), drop);
    this.#entries.set(key, loading);
    return loading;
  }

  async forget(key: string): Promise<void> {
    this.#drop(key);
    await this.#redis?.publish(CHANNEL, key);
  }

  forgetAll(): Promise<void> {
    return this.forget(EVERYTHING);
  }

  #drop(key: string): void {
    if (key === EVERYTHING) this.#entries.clear();
    else this.#entries.delete(key);
  }
}
