import { jwtVerify } from 'jose';
import { VerifyError } from './errors.ts';
import type { Keys } from './keys.ts';
import { Knowledge } from './knowledge.ts';
import { CallFailed, type Muster } from './muster.ts';
import type { Settings } from './options.ts';
import { type Backlog, type Change, EVENT_URIS, REVISION_HEADER, SET_TYPE, SSF_PATHS } from './protocol.ts';
import { Moment, pause } from './time.ts';

/** So that the stream of an instance that was killed soon stops counting against its client. */
const STREAM = { description: 'muster-auth/verify', inactivity_timeout: 120, skip_additions: true };
const LONGEST_RETRY = 2000;
/** A replica with no room to hold a poll answers it at once. */
const BETWEEN_EMPTY_POLLS = 250;

interface Following {
  knowledge: Knowledge;
  revision: string | undefined;
  ack: string[];
}

/** Follows a stream of its own, so any number of instances can share a client. */
export class Follower {
  /** Resolves once it has first caught up, or to the error that kept it from doing so. */
  readonly started: Promise<Error | undefined>;
  readonly #settings: Settings;
  readonly #muster: Muster;
  readonly #keys: Keys;
  readonly #cutOffAfter: number;
  readonly #closing = new AbortController();
  readonly #running: Promise<void>;
  #streamId: string | undefined;
  #following: Following | undefined;
  #confirmed: { knowledge: Knowledge; asOf: Moment } | undefined;

  constructor(settings: Settings, muster: Muster, keys: Keys, cutOffAfter: number) {
    this.#settings = settings;
    this.#muster = muster;
    this.#keys = keys;
    this.#cutOffAfter = cutOffAfter;
    let announce = (_error?: Error): void => {};
    this.started = new Promise((resolve) => {
      announce = resolve;
    });
    this.#running = this.#run(announce);
  }

  /** Undefined while it is cut off. */
  get knowledge(): Knowledge | undefined {
    const confirmed = this.#confirmed;
    return confirmed && confirmed.asOf.age <= this.#cutOffAfter * 1000 ? confirmed.knowledge : undefined;
  }

  async close(): Promise<void> {
    this.#closing.abort();
    await this.#running;
    this.#confirmed = undefined;
    await this.#deleteStream().catch(() => {});
  }

  async #run(announce: (error?: Error) => void): Promise<void> {
    const { signal } = this.#closing;
    for (let failures = 0; !signal.aborted; ) {
      try {
        this.#following ??= await this.#begin(signal);
        await this.#poll(this.#following, failures > 0, signal);
        failures = 0;
        if (this.#confirmed) announce();
      } catch (error) {
        if (signal.aborted) break;
        // A stream holds its signals through an outage. After anything else, only a fresh start is sure to miss none.
        if (!isOutage(error)) this.#following = undefined;
        announce(error as Error);
        this.#settings.onError(error as Error);
        await pause(Math.min(LONGEST_RETRY, 50 * 2 ** failures++) * (0.5 + Math.random() / 2), signal);
      }
    }
    announce(new Error('The verifier was closed'));
  }

  // The stream comes first, so that it and the backlog overlap and leave no gap.
  async #begin(signal: AbortSignal): Promise<Following> {
    await this.#deleteStream(signal);
    const created = await this.#muster.asReceiver<{ stream_id: string }>(SSF_PATHS.streams, { json: STREAM, signal });
    this.#streamId = created.body.stream_id;
    const path = `${SSF_PATHS.backlog}?stream_id=${this.#streamId}`;
    const read = async (query = '') => (await this.#muster.asReceiver<Backlog>(path + query, { signal })).body;
    const first = await read();
    const knowledge = new Knowledge(this.#settings.capacity, first.organizations);
    for (let page = first; ; page = await read(`&up_to=${page.complete_after}`)) {
      for (const change of page.changes) knowledge.learn(change);
      if (page.has_more && knowledge.completeAfter < page.complete_after) continue;
      knowledge.startAfter(page.complete_after);
      return { knowledge, revision: first.revision, ack: [] };
    }
  }

  async #poll(following: Following, afterFailure: boolean, signal: AbortSignal): Promise<void> {
    const { knowledge, revision, ack } = following;
    const wait = afterFailure || this.knowledge !== knowledge ? 0 : Math.min(20, Math.floor(this.#cutOffAfter / 4));
    // An answer vouches only for the time before it was asked for: it may have been long on its way back.
    const asOf = new Moment();
    const { body, headers } = await this.#muster.asReceiver<{ sets: Record<string, string>; moreAvailable: boolean }>(
      `${SSF_PATHS.poll}/${this.#streamId}`,
      { json: { ack, returnImmediately: wait === 0 }, headers: { prefer: `wait=${wait}` }, wait: wait * 1000, signal },
    );
    if (!revision || headers.get(REVISION_HEADER) !== revision)
      throw new Error('The stream or its client was changed, so a new stream is being opened');
    for (const set of Object.values(body.sets)) await this.#learn(knowledge, set);
    following.ack = Object.keys(body.sets);
    if (!body.moreAvailable) this.#confirmed = { knowledge, asOf };
    if (wait > 0 && following.ack.length === 0) await pause(BETWEEN_EMPTY_POLLS - asOf.age, signal);
  }

  async #learn(knowledge: Knowledge, set: string): Promise<void> {
    const { issuer, client } = this.#settings;
    type Claims = Pick<Change, 'sub_id'> & { events: Record<string, Change | undefined> };
    const { payload } = await jwtVerify<Claims>(set, this.#keys.find, { issuer, audience: client?.id, typ: SET_TYPE });
    for (const event of Object.values(EVENT_URIS).flatMap((uri) => payload.events[uri] ?? []))
      knowledge.learn({ ...event, sub_id: payload.sub_id });
  }

  async #deleteStream(signal?: AbortSignal): Promise<void> {
    if (!this.#streamId) return;
    try {
      await this.#muster.asReceiver(`${SSF_PATHS.streams}?stream_id=${this.#streamId}`, { method: 'DELETE', signal });
    } catch (error) {
      if (isOutage(error)) throw error;
    }
    this.#streamId = undefined;
  }
}

function isOutage(error: unknown): boolean {
  if (!(error instanceof CallFailed || error instanceof VerifyError)) return false;
  return error.status === 0 || error.status === 429 || error.status >= 500;
}
