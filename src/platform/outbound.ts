import { lookup } from 'node:dns';
import { isIP, type LookupFunction } from 'node:net';
import type { buildConnector, Dispatcher } from 'undici';
import { SECOND } from './clock.ts';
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
  #dispatcher: Dispatcher | undefined;

  constructor(allow: Allow) {
    this.#allow = allow;
  }

  async fetch(
    url: string,
    { timeout = 10 * SECOND, signal, ignoreBody, ...request }: OutboundRequest = {},
  ): Promise<Response> {
    const undici = await import('undici');
    this.#dispatcher ??= new undici.Agent({
      connect: guardedConnector(this.#allow, undici.buildConnector),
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

function guardedConnector(allow: Allow, build: typeof buildConnector): buildConnector.connector {
  const http = build({ timeout: 5 * SECOND, lookup: guardedLookup(allow, 'http:') });
  const https = build({ timeout: 5 * SECOND, lookup: guardedLookup(allow, 'https:') });
  return (options, callback) => {
    const { hostname, protocol } = options;
    // An address written as a number is never looked up.
    if (isIP(hostname) && !mayReach(allow, protocol, hostname, hostname)) {
      return callback(new Error(refusalOf(hostname)), null);
    }
    (protocol === 'https:' ? https : http)(options, callback);
  };
}

function guardedLookup(allow: Allow, protocol: string): LookupFunction {
  return (hostname, options, callback) =>
    lookup(hostname, { ...options, all: true }, (error, found) => {
      if (error) return callback(error, []);
      const permitted = found.filter(({ address }) => mayReach(allow, protocol, hostname, address));
      if (!permitted[0]) return callback(new Error(refusalOf(hostname)), []);
      if (options.all) callback(null, permitted);
      else callback(null, permitted[0].address, permitted[0].family);
    });
}
