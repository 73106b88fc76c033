import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { SECOND } from '../platform/clock.ts';
import { errorCode, SetupError } from '../platform/setup-error.ts';

// Idle connections are kept longer than proxies commonly keep theirs, so that we never close one as it is being used.
const TIME_OUTS = {
  headersTimeout: 10 * SECOND,
  requestTimeout: 30 * SECOND,
  keepAliveTimeout: 65 * SECOND,
  connectionsCheckingInterval: 2 * SECOND,
};

/** `setting` is the one to name if the address cannot be had. */
export async function listen({ port, host }: { port: number; host: string }, setting: string): Promise<Server> {
  const server = createServer(TIME_OUTS);
  try {
    await once(server.listen(port, host), 'listening');
    return server;
  } catch (error) {
    throw new SetupError(
      errorCode(error) === 'EADDRINUSE'
        ? `Port ${port} is already in use on ${host}. Stop what is using it, or set ${setting} to another.`
        : `Cannot listen on ${host}:${port} (${errorCode(error)}). Check ${setting === 'PORT' ? 'HOST and PORT' : setting}.`,
    );
  }
}
