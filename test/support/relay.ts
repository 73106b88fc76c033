import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/**
 * Stands between Muster and a service of the tests' own, so that a test can take that service away, hold its traffic or
 * cut a connection. A point is `{ at, skip, answer }`: the message from Muster that matches `at`, after `skip` that
 * did, or with `answer` the service's reply to it.
 */
export async function startRelay(serviceUrl, usualPort, onAnswer = () => {}) {
  const url = new URL(serviceUrl);
  const target = { host: url.hostname, port: Number(url.port) || usualPort, noDelay: true };
  const links = new Set();
  let trap;
  let holdingAll = false;

  const server = createServer({ noDelay: true }, (client) => {
    const service = connect(target).on('data', onAnswer);
    const link = { holding: false, waiting: [], cut: () => void [client.destroy(), service.destroy()] };
    // As in a network that stalls, what was held still arrives, in order, even if its sender has gone.
    const pass = (step) => (holdingAll || link.holding ? link.waiting.push(step) : step());
    links.add(link);
    client.on('data', (chunk) => {
      if (trap?.at.test(chunk.toString('latin1')) && trap.skip-- <= 0) {
        const { answer, spring } = trap;
        if (answer) service.prependOnceListener('data', () => spring(link));
        else spring(link);
      }
      pass(() => service.write(chunk));
    });
    service.on('data', (chunk) => pass(() => client.write(chunk)));
    for (const [one, other] of [
      [client, service],
      [service, client],
    ]) {
      one.on('error', () => {}).on('close', () => pass(() => (other.destroyed ? links.delete(link) : other.end())));
    }
  });

  function watch(point, act) {
    return new Promise((reached) => {
      const own = { skip: 0, ...point, spring: (link) => trap === own && reached(act(link)) };
      trap = own;
    });
  }

  const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening');
  await listen(0);
  url.host = `127.0.0.1:${server.address().port}`;
  return {
    url: url.href,
    up: () => listen(url.port),
    down() {
      server.close();
      for (const link of links) link.cut();
    },
    /** Holds each connection that comes to the point until `release`. Resolves at the first. */
    hold: (point) =>
      watch(point, (link) => {
        link.holding = true;
      }),
    /** Holds all traffic, of new connections too, from when one comes to the point. */
    holdAll: (point) =>
      watch(point, () => {
        holdingAll = true;
      }),
    /** Cuts each connection that comes to the point until `release`. */
    cut: (point) => watch(point, (link) => link.cut()),
    release() {
      trap = undefined;
      holdingAll = false;
      for (const link of links) {
        link.holding = false;
        for (const step of link.waiting.splice(0)) step();
      }
    },
  };
}
