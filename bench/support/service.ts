import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { Connection, LOOPBACK, requestText } from '../load/connection.ts';
import { onCleanUp, throwIfEnding } from './cleanup.ts';

export const run = promisify(execFile);

const START_LIMIT_MS = 300_000;
const STOP_LIMIT_MS = 30_000;
const SERVER_SETTING = /^(MUSTER_|KC_|JAVA_OPTS|(PORT|HOST|DATABASE_URL|REDIS_URL|SMTP_URL|NODE_OPTIONS)$)/;

/** The shell's own settings for these servers are left out, so that they cannot change a run. */
export function environmentWith(settings: Record<string, string>): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !SERVER_SETTING.test(name));
  return { ...Object.fromEntries(inherited), ...settings };
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

interface Launch {
  command: string;
  args: string[];
  env: NodeJS.ProcessEnv;
  logFile: string;
  /** The server is ready once this issuer's discovery document is served. */
  issuer: string;
}

/** A server in a process group of its own, so that its workers are counted and stopped with it. */
export class Service {
  readonly launch: Launch;
  #child: ChildProcess | undefined;

  constructor(launch: Launch) {
    this.launch = launch;
    onCleanUp(() => this.stop());
  }

  get #running(): boolean {
    return this.#child?.pid !== undefined && this.#child.exitCode === null && this.#child.signalCode === null;
  }

  /** Stops it first if it runs. Resolves to the seconds from launch to ready. */
  async start(): Promise<number> {
    await this.stop();
    throwIfEnding();
    const { command, args, env, logFile, issuer } = this.launch;
    const discovery = new URL(`${issuer}/.well-known/openid-configuration`);
    const log = openSync(logFile, 'a');
    const started = performance.now();
    this.#child = spawn(command, args, { env, detached: true, stdio: ['ignore', log, log] });
    closeSync(log);
    while (this.#running && performance.now() - started < START_LIMIT_MS) {
      const connection = new Connection(Number(discovery.port));
      const response = await connection.send(requestText(discovery)).catch(() => undefined);
      connection.close();
      const elapsed = performance.now() - started;
      if (response?.status === 200) return elapsed / 1000;
      // Polled to one part in a hundred, so that asking takes little from a slow start.
      await sleep(Math.max(5, elapsed / 100));
    }
    throw new Error(`The server did not become ready; see ${logFile}`);
  }

  async stop(): Promise<void> {
    const child = this.#child;
    if (!child?.pid || !this.#running) return;
    const group = -child.pid;
    const overdue = setTimeout(() => process.kill(group, 'SIGKILL'), STOP_LIMIT_MS);
    process.kill(group, 'SIGTERM');
    await once(child, 'exit');
    clearTimeout(overdue);
  }

  async residentMb(): Promise<number> {
    const { stdout } = await run('ps', ['-A', '-o', 'pgid=', '-o', 'rss=']);
    const processes = stdout.split('\n').map((line) => line.trim().split(/\s+/).map(Number));
    return processes.reduce((total, [group, kb = 0]) => total + (group === this.#child?.pid ? kb / 1024 : 0), 0);
  }
}
