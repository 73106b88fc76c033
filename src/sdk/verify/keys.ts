import { createLocalJWKSet, errors, type JSONWebKeySet, type JWTVerifyGetKey } from 'jose';
import { unavailable } from './errors.ts';
import type { Muster } from './muster.ts';
import type { Settings } from './options.ts';
import { Moment, pause } from './time.ts';

const RENEW_AFTER = 5 * 60_000;
const GIVE_UP_AFTER = 60 * 60_000;
const BETWEEN_FETCHES = 1000;

/**
 * The issuer's keys. Unlike jose's remote set, it renews them without holding a check up, and a new `kid` that comes
 * soon after a fetch waits for the next one instead of being refused.
 */
export class Keys {
  readonly #muster: Muster;
  readonly #onError: Settings['onError'];
  #held: { find: JWTVerifyGetKey; fetched: Moment } | undefined;
  #lastFetch: Moment | undefined;
  #fetching: Promise<JWTVerifyGetKey> | undefined;

  constructor(muster: Muster, { onError }: Settings) {
    this.#muster = muster;
    this.#onError = onError;
  }

  readonly find: JWTVerifyGetKey = async (header, token) => {
    const held = this.#held;
    if (held && held.fetched.age < GIVE_UP_AFTER) {
      if (held.fetched.age > RENEW_AFTER) this.#renew().catch(() => {});
      try {
        return await held.find(header, token);
      } catch (error) {
        if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      }
    }
    const find = await this.#renew().catch((error) => Promise.reject(unavailable(error)));
    return find(header, token);
  };

  async load(): Promise<void> {
    if (!this.#held) await this.#renew();
  }

  #renew(): Promise<JWTVerifyGetKey> {
    this.#fetching ??= this.#fetch().finally(() => {
      this.#fetching = undefined;
    });
    return this.#fetching;
  }

  async #fetch(): Promise<JWTVerifyGetKey> {
    await pause(BETWEEN_FETCHES - (this.#lastFetch?.age ?? BETWEEN_FETCHES));
    const fetched = new Moment();
    this.#lastFetch = fetched;
    try {
      const find = createLocalJWKSet((await this.#muster.call<JSONWebKeySet>('/jwks.json')).body);
      this.#held = { find, fetched };
      return find;
    } catch (error) {
      this.#onError(error as Error);
      throw error;
    }
  }
}
