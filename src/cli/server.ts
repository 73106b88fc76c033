import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { SECOND } from '../platform/clock.ts';
import { startJob } from '../platform/jobs.ts';
import { mailJob } from '../platform/mail.ts';
import { openPlatform, type Platform } from '../platform/platform.ts';
import { type Environment, readSettings, type Settings } from '../platform/settings.ts';
import { errorCode, SetupError } from '../platform/setup-error.ts';
import { deliveryJob } from '../webhooks/deliver.ts';
import { sweeperJob } from './sweeper.ts';

export interface RunningServer {
  platform: Platform;
  port: number;
  /** Finishes the requests under way, then lets go of everything. */
  stop(): Promise<void>;
}

const DRAIN = 10 * SECOND;

/** The port is taken first, so that a clash is told at once. Requests wait until `prepare` is done. */
export async function startServer(
  environment: Environment,
  prepare?: (platform: Platform) => Promise<void>,
): Promise<RunningServer> {
  const server = await listen(readSettings(environment));
  const { port } = server.address() as AddressInfo;
  const early: Parameters<RequestListener>[] = [];
  server.on('request', (...request) => early.push(request));
  let closePlatform = async (): Promise<void> => {};
  try {
    const { platform, close } = await openPlatform(readSettings({ ...environment, PORT: String(port) }));
    closePlatform = close;
    await prepare?.(platform);
    // Loaded only now: on Node 20 the protocol library warns as it loads, and a setup error should stand alone.
    const handle = (await import('./app.ts')).createApp(platform).callback();
    server.removeAllListeners('request').on('request', handle);
    for (const request of early) handle(...request);
    const jobs = [mailJob, deliveryJob, sweeperJob].map((job) => startJob(platform, job(platform)));
    const stop = async (): Promise<void> => {
      await drain(server);
      await Promise.all(jobs.map((stopJob) => stopJob()));
      await close();
    };
    return { platform, port, stop };
  } catch (error) {
    server.close().closeAllConnections();
    await closePlatform();
    throw error;
  }
}

async function listen({ port, host }: Settings): Promise<Server> {
  const server = createServer({
    requestTimeout: 30 * SECOND,
    headersTimeout: 20 * SECOND,
    keepAliveTimeout: 65 * SECOND,
  });
  try {
    await once(server.listen(port, host), 'listening');
    return server;
  } catch (error) {
    throw new SetupError(
      errorCode(error) === 'EADDRINUSE'
        ? `Port ${port} is already in use on ${host}. Stop what is using it, or set PORT to another.`
        : `Cannot listen on ${host}:${port} (${errorCode(error)}). Check HOST and PORT.`,
    );
  }
}

async function drain(server: Server): Promise<void> {
  const idle = setInterval(() => server.closeIdleConnections(), 50);
  const overdue = setTimeout(() => server.closeAllConnections(), DRAIN);
  await new Promise((resolve) => server.close(resolve));
  clearInterval(idle);
  clearTimeout(overdue);
}
