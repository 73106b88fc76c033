import { setTimeout as sleep } from 'node:timers/promises';
import { Agent, fetch } from 'undici';

type Variant = Record<string, string>;

export interface Plan {
  name: string;
  variant?: Variant;
  backchannel?: boolean;
}

interface Module {
  testModule: string;
  variant?: Variant;
}

/** One line of a module's log. `src` names the condition that wrote it. */
export interface Entry {
  src: string;
  msg?: string;
  result?: string;
  [detail: string]: unknown;
}

export interface Outcome {
  id: string;
  status: string;
  result: string | null;
  log: Entry[];
}

// The slowest module waits 30 seconds on purpose.
const MODULE_LIMIT = 150_000;

/** The suite's REST API. */
export class Suite {
  readonly url: string;
  readonly #dispatcher: Agent;
  readonly #headers: Record<string, string>;

  constructor(url: URL, ca?: string, token?: string) {
    this.url = url.href.replace(/\/$/, '');
    this.#dispatcher = new Agent({ connect: { ca } });
    this.#headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  }

  async #call<Answer>(method: string, path: string, body?: object): Promise<Answer> {
    const options = { method, headers: this.#headers, body: JSON.stringify(body), dispatcher: this.#dispatcher };
    const response = await fetch(`${this.url}/api${path}`, options);
    const text = await response.text();
    if (!response.ok) throw new Error(`The suite answered ${method} ${path} with ${response.status}: ${text}`);
    return JSON.parse(text);
  }

  async version() {
    return (await this.#call<{ version: string }>('GET', '/server')).version;
  }

  createPlan({ name, variant }: Plan, configuration: object) {
    const query = queryWith({ planName: name }, variant);
    return this.#call<{ id: string; modules: Module[] }>('POST', `/plan?${query}`, configuration);
  }

  /** Runs one module to its end. One that hangs is cancelled, and keeps the status at which it hung. */
  async run(planId: string, { testModule, variant }: Module): Promise<Outcome> {
    const query = queryWith({ test: testModule, plan: planId }, variant);
    const { id } = await this.#call<{ id: string }>('POST', `/runner?${query}`);
    const deadline = performance.now() + MODULE_LIMIT;
    for (;;) {
      await sleep(250);
      const { status, result } = await this.#call<Pick<Outcome, 'status' | 'result'>>('GET', `/info/${id}`);
      const ended = status === 'FINISHED' || status === 'INTERRUPTED';
      if (!ended && performance.now() < deadline) continue;
      if (!ended) await this.#call('DELETE', `/runner/${id}`);
      return { id, status, result, log: await this.#call<Entry[]>('GET', `/log/${id}`) };
    }
  }

  close() {
    return this.#dispatcher.destroy();
  }
}

function queryWith(params: Record<string, string>, variant?: Variant) {
  return new URLSearchParams({ ...params, ...(variant && { variant: JSON.stringify(variant) }) });
}
