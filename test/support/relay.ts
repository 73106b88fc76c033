import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** Stands between Muster and a service of the tests' own, so that a test can take that service away and bring it back. */
export async function startRelay(serviceUrl, usualPort, onAnswer = () => {}) {
  const url = new URL(serviceUrl);
  const target = { host: url.hostname, port: Number(url.port) || usualPort };
  const sockets = new Set();
  const server = createServer((client) => {
    const service = connect(target).on('data', onAnswer);
    for (const [one, other] of [
      [client, service],
      [service, client],
    ]) {
      sockets.add(one);
      one
        .on('error', () => {})
        .on('close', () => other.destroy())
        .pipe(other);
    }
  });
  const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening');
  await listen(0);
  url.host = `127.0.0.1:${server.address().port}`;
  return {
    url: url.href,
    up: () => listen(url.port),
    down() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
