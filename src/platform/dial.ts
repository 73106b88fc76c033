import { once } from 'node:events';
import { request } from 'node:http';
import { connect, isIPv6, type Socket } from 'node:net';

const HEAD_START = 250;

type Dial = (address: string, signal: AbortSignal) => Promise<Socket>;

export const directly =
  (port: number): Dial =>
  async (host, signal) => {
    const socket = connect({ host, port, noDelay: true, keepAlive: true });
    await once(socket, 'connect', { signal }).catch((error: unknown) => {
      socket.destroy();
      throw error;
    });
    return socket;
  };

/** The proxy is given the address that was checked, and never a name, which it might resolve to another. */
export const throughProxy =
  (proxy: URL, port: number): Dial =>
  async (address, signal) => {
    const path = `${isIPv6(address) ? `[${address}]` : address}:${port}`;
    const login = `${decodeURIComponent(proxy.username)}:${decodeURIComponent(proxy.password)}`;
    const authorization = proxy.username && { 'proxy-authorization': `Basic ${Buffer.from(login).toString('base64')}` };
    const asking = request(proxy.origin, { method: 'CONNECT', path, headers: { host: path, ...authorization } });
    const [response, socket] = await once(asking.end(), 'connect', { signal }).catch((error: Error) => {
      asking.on('error', () => {}).destroy();
      throw new Error(`the proxy in MUSTER_OUTBOUND_PROXY cannot be reached (${error.message})`);
    });
    if (response.statusCode === 200) return socket;
    socket.destroy();
    throw new Error(`the proxy in MUSTER_OUTBOUND_PROXY answered ${response.statusCode}`);
  };

/**
 * Each address gets a head start on the next, and the first to connect wins (RFC 8305). Node's own way gives an
 * attempt up once the next begins, so that a host which is far away can never be reached.
 */
export function firstToConnect(addresses: string[], dial: Dial, timeout: number): Promise<Socket> {
  const over = new AbortController();
  const waiting = [...addresses];
  let underWay = 0;
  let next: NodeJS.Timeout | undefined;
  return new Promise<Socket>((resolve, reject) => {
    const end = (settle: () => void): void => {
      for (const timer of [next, overdue]) clearTimeout(timer);
      over.abort();
      settle();
    };
    const overdue = setTimeout(() => end(() => reject(new Error('no connection was made in time'))), timeout);
    const begin = (): void => {
      clearTimeout(next);
      const address = waiting.shift();
      if (address === undefined) return;
      underWay++;
      next = setTimeout(begin, HEAD_START);
      dial(address, over.signal).then(
        (socket) => (over.signal.aborted ? socket.destroy() : end(() => resolve(socket))),
        (error: unknown) => {
          if (over.signal.aborted) return;
          if (--underWay === 0 && waiting.length === 0) end(() => reject(error));
          else begin();
        },
      );
    };
    begin();
  });
}
