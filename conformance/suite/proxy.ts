import { once } from 'node:events';
import { request } from 'node:http';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { isLoopback, selfSigned } from './certificates.ts';

/** Ends TLS in front of Muster, as an operator's proxy would. */
export async function startProxy(hostname: string, folder: string) {
  let upstream: number | undefined;
  const server = createServer(await selfSigned(hostname, folder), (incoming, outgoing) => {
    if (!upstream) return void outgoing.writeHead(503).end();
    const headers = { ...incoming.headers, 'x-forwarded-for': incoming.socket.remoteAddress };
    const forwarded = request({
      host: '127.0.0.1',
      port: upstream,
      method: incoming.method,
      path: incoming.url,
      headers,
    });
    forwarded.on('response', (answer) => answer.pipe(outgoing.writeHead(answer.statusCode ?? 502, answer.headers)));
    forwarded.on('error', () => (outgoing.headersSent ? outgoing.destroy() : outgoing.writeHead(502).end()));
    incoming.pipe(forwarded);
  });
  // The suite reuses connections after pauses longer than Node's five seconds.
  server.keepAliveTimeout = 120_000;
  // A suite in a container cannot reach this machine's loopback.
  await once(server.listen(0, isLoopback(hostname) ? '127.0.0.1' : '0.0.0.0'), 'listening');
  return {
    url: `https://${hostname}:${(server.address() as AddressInfo).port}`,
    forwardTo(port: number) {
      upstream = port;
    },
    stop: () => server.close().closeAllConnections(),
  };
}
