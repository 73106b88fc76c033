import type { Redis } from 'ioredis';
import { LRUCache } from 'lru-cache';
import { SECOND } from './clock.ts';

const CHANNEL = 'muster:forget';

/**
 * Holds issuers and clients for a few seconds. Memberships and user status never come here.
 * Replicas tell each other what to forget through Redis; without it, the short life bounds the lag.
 */
export class Cache {
  // Promises are what is kept, so a load that began before a change is forgotten along with the key.
  readonly #entries = new LRUCache<string, Promise<unknown>>({ max: 10_000, ttl: 3 * SECOND });
  readonly #publisher: Redis | undefined;

  constructor(redis?: { commands: Redis; subscriber: Redis }) {
    this.#publisher = redis?.commands;
    const subscribe = (): void => void redis?.subscriber.subscribe(CHANNEL).catch(() => {});
    redis?.subscriber.on('ready', subscribe).on('message', (_channel, key) => this.#entries.delete(key));
    if (redis?.subscriber.status === 'ready') subscribe();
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
    this.#entries.delete(key);
    await this.#publisher?.publish(CHANNEL, key).catch(() => {});
  }
}
