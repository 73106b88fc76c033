import { lookup } from 'node:dns/promises';
import { isIP, type Socket } from 'node:net';
import type { buildConnector, Dispatcher } from 'undici';
import { SECOND } from './clock.ts';
import { directly, firstToConnect, throughProxy } from './dial.ts';
import { inNetworks, isPublicAddress } from './networks.ts';
import type { Settings } from './settings.ts';

type Allow = Settings['outboundAllow'];

interface OutboundRequest {
  method?: string;
  headers?: Record<string, string>;
  body?: string;
  timeout?: number;
  /** For a caller that wants only the status. */
  ignoreBody?: boolean;
  signal?: AbortSignal | null;
}

const MAX_RESPONSE_BYTES = 1024 * 1024;
const LONGEST_WAIT = 10 * SECOND;
const MOST_ADDRESSES = 8;

// The Fetch standard's "bad ports", which belong to other protocols.
const BLOCKED_PORTS = new Set(
  `0 1 7 9 11 13 15 17 19 20 21 22 23 25 37 42 43 53 69 77 79 87 95 101 102 103 104 109 110 111 113 115 117 119 123 135 137
   139 143 161 179 389 427 465 512 513 514 515 526 530 531 532 540 548 554 556 563 587 601 636 989 990 993 995 1719 1720
   1723 2049 3659 4045 4190 5060 5061 6000 6566 6665 6666 6667 6668 6669 6679 6697 10080`.split(/\s+/),
);

/** Public addresses may be reached over https; what the operator listed, over http too. */
export function mayReach(allow: Allow, protocol: string, hostname: string, ip: string): boolean {
  if (allow.hosts.includes(hostname) || inNetworks(ip, allow.networks)) return true;
  return protocol === 'https:' && isPublicAddress(ip);
}

function refusalOf(hostname: string): string {
  return `${hostname} is not a public https address, and is not in MUSTER_OUTBOUND_ALLOW`;
}

/** What can be told against an address when it is saved, with no look-up. The real check is made at connect time. */
export function outboundProblem(allow: Allow, address: string): string | undefined {
  const url = new URL(address);
  const hostname = url.hostname.replace(/^\[|\]$/g, '');
  if (url.username || url.password) return 'must have no user name or password';
  if (BLOCKED_PORTS.has(url.port)) return `must not use port ${url.port}, which HTTP clients refuse to call`;
  if (allow.hosts.includes(hostname)) return undefined;
  const refused = isIP(hostname)
    ? !mayReach(allow, url.protocol, hostname, hostname)
    : url.protocol !== 'https:' && allow.networks.length === 0;
  return refused ? `is refused: ${refusalOf(hostname)}` : undefined;
}

/**
 * The one way out to an address that a user gave. The check is made on the very addresses that the socket is
 * handed, so a name cannot pass as public and then resolve to something private. It follows no redirect.
 */
export class Outbound {
  readonly #allow: Allow;
  readonly #proxy: string | undefined;
  #dispatcher: Dispatcher | undefined;

  constructor(allow: Allow, proxy?: string) {
    this.#proxy = proxy;
    this.#allow = allow;
  }

  async fetch(
    url: string,
    { timeout = LONGEST_WAIT, signal, ignoreBody, ...request }: OutboundRequest = {},
  ): Promise<Response> {
    const undici = await import('undici');
    this.#dispatcher ??= new undici.Agent({
      connect: guardedConnector(this.#allow, this.#proxy, undici.buildConnector({ timeout: LONGEST_WAIT })),
    });
    // A timer of our own: AbortSignal.any lets a time-out signal be collected before it fires.
    const deadline = new AbortController();
    const abort = (): void => deadline.abort(signal?.reason);
    const timer = setTimeout(() => deadline.abort(new Error(`no answer within ${timeout / SECOND} seconds`)), timeout);
    signal?.addEventListener('abort', abort);
    try {
      const options = { ...request, redirect: 'manual' as const, signal: deadline.signal };
      const response = await undici.fetch(url, { ...options, dispatcher: this.#dispatcher });
      if (ignoreBody) await response.body?.cancel();
      const body = response.body && !ignoreBody ? await readBounded(response.body) : null;
      return new Response(body, { status: response.status, headers: [...response.headers] });
    } catch (error) {
      // fetch says only "fetch failed"; the cause says why.
      throw error instanceof TypeError && error.cause instanceof Error ? error.cause : error;
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  }

  async close(): Promise<void> {
    await this.#dispatcher?.destroy();
  }
}

// Counted after decompression, where a few bytes can become gigabytes.
async function readBounded(body: AsyncIterable<Uint8Array>): Promise<Buffer<ArrayBuffer>> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    size += chunk.length;
    if (size > MAX_RESPONSE_BYTES) throw new Error(`the answer is larger than ${MAX_RESPONSE_BYTES} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function guardedConnector(
  allow: Allow,
  proxy: string | undefined,
  secure: buildConnector.connector,
): buildConnector.connector {
  async function open({ hostname, protocol, port }: buildConnector.Options): Promise<Socket> {
    const found = isIP(hostname) ? [{ address: hostname }] : await lookup(hostname, { all: true });
    const permitted = found.map(({ address }) => address).filter((ip) => mayReach(allow, protocol, hostname, ip));
    if (permitted.length === 0) throw new Error(refusalOf(hostname));
    const number = Number(port) || (protocol === 'https:' ? 443 : 80);
    const dial = proxy && !allow.hosts.includes(hostname) ? throughProxy(new URL(proxy), number) : directly(number);
    // The families take turns, in case one of them leads nowhere.
    const [four, six] = [permitted.filter((ip) => isIP(ip) === 4), permitted.filter((ip) => isIP(ip) === 6)];
    const inTurn = permitted.flatMap((_, index) => [four[index] ?? [], six[index] ?? []].flat());
    return firstToConnect(inTurn.slice(0, MOST_ADDRESSES), dial, LONGEST_WAIT);
  }
  return (options, callback) =>
    void open(options).then(
      (httpSocket) =>
        options.protocol === 'https:' ? secure({ ...options, httpSocket }, callback) : callback(null, httpSocket),
      (error) => callback(error, null),
    );
}
