import type { Server } from 'node:http';
import type { Socket } from 'node:net';
import { SECOND } from '../platform/clock.ts';

const PATIENCE = 10 * SECOND;

/** Returns the function that closes the server once its requests are answered, or its patience is at an end. */
export function drainable(server: Server): () => Promise<void> {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
  const closeIdle = (): void => {
    server.closeIdleConnections();
    // Browsers and fetch connect ahead of need, and Node does not count such a connection as idle.
    for (const socket of sockets) if (socket.bytesRead === 0) socket.destroy();
  };
  return async () => {
    const idle = setInterval(closeIdle, 50);
    const overdue = setTimeout(() => server.closeAllConnections(), PATIENCE);
    await new Promise((resolve) => server.close(resolve));
    clearInterval(idle);
    clearTimeout(overdue);
  };
}
