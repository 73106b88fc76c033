import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis, RedisOptions } from 'ioredis';
import { MINUTE, now, SECOND } from './clock.ts';
import type { Log } from './log.ts';
import { errorMessage } from './setup-error.ts';

export interface RedisConnections {
  commands: Redis;
  /** Reaches every replica that is connected, this one included. A message that cannot be sent is lost. */
  publish(channel: string, message: string): Promise<void>;
  listen(channel: string, hear: (message: string) => void): void;
  close(): void;
}

// A trouble is told again only after it has been absent for this long.
const QUIET_FOR = 5 * MINUTE;

const TROUBLES: [RegExp, string][] = [
  [/^READONLY/, 'Redis has become a read-only replica; reconnecting to find the primary'],
  [/^NOPERM|^ERR .*ACL/, 'The user in REDIS_URL lacks a right; grant those that docs/deployment.md lists'],
  [/^(WRONGPASS|NOAUTH)/, 'Redis refuses the user or password in REDIS_URL; serving without it'],
  [/^LOADING/, 'Redis is loading its data; serving without it until it is ready'],
  [/timed out/, 'Redis does not answer; serving without it'],
  [/^(OOM|MISCONF|BUSY|MASTERDOWN|ERR)/, 'Redis refuses commands; serving without it'],
  [/./, 'Redis is out of reach; serving without it. Check REDIS_URL'],
];

/** Redis holds nothing durable, so Muster starts and serves without it, and keeps trying to connect. */
export async function connectRedis(url: string, log: Log): Promise<RedisConnections> {
  const { Redis } = await import('ioredis');
  const report = troubleReporter(log);
  const [commands, subscriber] = [new Redis(url, optionsFor(url)), new Redis(url, optionsFor(url))];
  for (const connection of [commands, subscriber]) watch(connection, report);
  const connecting = Promise.allSettled([commands.connect(), subscriber.connect()]);
  // It is not ready while it loads a dump, which can take minutes.
  if (!(await Promise.race([connecting, sleep(SECOND, false, { ref: false })])))
    report(commands.status === 'connect' ? 'LOADING' : 'connecting timed out');
  return {
    commands,
    publish: async (channel, message) => void (await commands.publish(channel, message).catch(() => {})),
    listen(channel, hear) {
      const subscribe = (): void => void subscriber.subscribe(channel).catch(() => {});
      subscriber.on('ready', subscribe).on('message', (from, message) => from === channel && hear(message));
      if (subscriber.status === 'ready') subscribe();
    },
    close: () => {
      commands.disconnect();
      subscriber.disconnect();
    },
  };
}

function optionsFor(url: string) {
  const { protocol, hostname } = new URL(url);
  const isNamed = protocol === 'rediss:' && !isIP(hostname.replace(/^\[|\]$/g, ''));
  return {
    lazyConnect: true,
    enableOfflineQueue: false,
    // What was not answered has been counted in this process meanwhile.
    autoResendUnfulfilledCommands: false,
    commandTimeout: 250,
    connectTimeout: 2 * SECOND,
    // A frozen server never returns the goodbye.
    disconnectTimeout: 0,
    maxLoadingRetryTime: SECOND,
    // Hosted Redis picks the certificate by this name.
    ...(isNamed && { tls: { servername: hostname } }),
  } satisfies RedisOptions;
}

/** Callers go on without Redis and say nothing, so each failure is seen here. */
function watch(connection: Redis, report: (cause: string) => void): void {
  const send = connection.sendCommand.bind(connection);
  connection.on('error', (error) => report(errorMessage(error)));
  connection.sendCommand = (command, ...rest) => {
    const wasReady = connection.status === 'ready';
    command.promise.catch((error: unknown) => {
      const cause = errorMessage(error);
      if (!wasReady || /^NOSCRIPT|Connection is closed/.test(cause)) return;
      report(cause);
      // While it is not connected, no request waits for it.
      if (/^READONLY|timed out/.test(cause) && connection.status === 'ready') {
        connection.status = 'connect';
        connection.disconnect(true);
      }
    });
    return send(command, ...rest);
  };
}

function troubleReporter(log: Log): (cause: string) => void {
  const lastSeen = new Map<string, number>();
  return (cause) => {
    const [, trouble = ''] = TROUBLES.find(([pattern]) => pattern.test(cause || '?')) ?? [];
    if ((lastSeen.get(trouble) ?? 0) < now() - QUIET_FOR) log.warn({ cause }, trouble);
    lastSeen.set(trouble, now());
  };
}
