import type { Redis } from 'ioredis';
import { LRUCache } from 'lru-cache';
import type { RateLimiterAbstract } from 'rate-limiter-flexible';
import { now, SECOND } from './clock.ts';

const PER_MINUTE = {
  address: 30_000,
  client: 30_000,
  account: 12_000,
  token: 6000,
  directory: 6000,
  user: 1200,
  form: 600,
  'large form': 60,
  guess: 30,
  export: 10,
};

type Limit = keyof typeof PER_MINUTE;

/** A share of the allowance that this process has drawn, or, when `refused`, the news that there is none left. */
interface Lease {
  left: number;
  until: number;
  refused: boolean;
}

export class RateLimited extends Error {
  readonly seconds: number;

  constructor(limit: string, milliseconds: number) {
    super(`Too many requests (the ${limit} limit). Wait, then try again.`);
    this.seconds = Math.max(1, Math.ceil(milliseconds / SECOND));
  }
}

/**
 * Counted in Redis across replicas, and in this process while Redis is absent or down.
 * A large allowance is drawn a small share at a time, so that most requests cost no call to Redis.
 */
export class RateLimits {
  readonly #factor: number;
  readonly #redis: Redis | undefined;
  readonly #namespace: string;
  readonly #counters = new Map<Limit, Promise<RateLimiterAbstract>>();
  readonly #leases = new LRUCache<string, Lease>({ max: 20_000 });

  constructor(factor: number, redis: Redis | undefined, installation: string) {
    this.#factor = factor;
    this.#redis = redis;
    this.#namespace = `muster:${installation.slice(0, 8)}`;
  }

  /** Counts one request, and throws `RateLimited` if it is one too many. */
  async spend(limit: Limit, who: string): Promise<void> {
    if (this.#factor === 0) return;
    const key = `${limit} ${who}`;
    let lease = this.#leases.get(key);
    if (!lease || lease.until <= now() || (lease.left === 0 && !lease.refused)) {
      const drawn = await this.#draw(limit, who);
      // Others may have drawn meanwhile; their shares are pooled and not lost.
      const held = this.#leases.get(key);
      const left = drawn.left + (held && held.until > now() ? held.left : 0);
      lease = { ...drawn, left };
      this.#leases.set(key, lease);
    }
    if (lease.left === 0) throw new RateLimited(limit, lease.until - now());
    lease.left--;
  }

  async #draw(limit: Limit, who: string): Promise<Lease> {
    const points = Math.ceil(PER_MINUTE[limit] * this.#factor);
    const share = Math.ceil(points / 1000);
    const counter = this.#counters.get(limit) ?? this.#newCounter(limit, points);
    this.#counters.set(limit, counter);
    try {
      return { left: share, until: now() + (await (await counter).consume(who, share)).msBeforeNext, refused: false };
    } catch (refusal) {
      if (refusal instanceof Error) throw refusal;
      return { left: 0, until: now() + (refusal as { msBeforeNext: number }).msBeforeNext, refused: true };
    }
  }

  async #newCounter(limit: Limit, points: number): Promise<RateLimiterAbstract> {
    const { RateLimiterMemory, RateLimiterRedis } = await import('rate-limiter-flexible');
    const options = { points, duration: 60, keyPrefix: `${this.#namespace}:${limit}` };
    const local = new RateLimiterMemory(options);
    if (!this.#redis) return local;
    return new RateLimiterRedis({
      ...options,
      storeClient: this.#redis,
      insuranceLimiter: local,
      rejectIfRedisNotReady: true,
    });
  }
}
