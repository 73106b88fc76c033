import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { chown, mkdir, readFile, writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { Redis } from 'ioredis';
import { freePort, launch } from './processes.ts';

const DEBIAN_POSTGRES = '/usr/lib/postgresql';

function lookFor(name) {
  const versions = existsSync(DEBIAN_POSTGRES) ? readdirSync(DEBIAN_POSTGRES).sort((a, b) => b - a) : [];
  const folders = [
    ...(process.env.PATH ?? '').split(delimiter),
    ...versions.map((version) => join(DEBIAN_POSTGRES, version, 'bin')),
    '/usr/sbin',
  ];
  return folders.map((folder) => join(folder, name)).find(existsSync);
}

export const isInstalled = (name) => lookFor(name) !== undefined;

function findProgram(name) {
  const program = lookFor(name);
  if (!program) throw new Error(`This needs ${name}. Install it, or add its folder to PATH.`);
  return program;
}

/** Spawn options for PostgreSQL and PgBouncer, which refuse to run as root. */
async function unprivilegedIn(cwd) {
  await mkdir(cwd, { mode: 0o700 });
  if (process.getuid() !== 0) return { cwd };
  const [uid, gid] = ['-u', '-g'].map((flag) => Number(execFileSync('id', [flag, 'postgres'])));
  await chown(cwd, uid, gid);
  return { cwd, uid, gid };
}

// Each service is returned stopped, so that the caller can arrange its end before it starts.

export async function postgresIn(folder, locale = 'C') {
  const options = await unprivilegedIn(folder);
  const port = await freePort();
  const run = async (program, ...args) => {
    const { code, stderr } = await launch(findProgram(program), ['-D', 'data', ...args], {}, options).exited;
    if (code !== 0) throw new Error(`${program} failed: ${stderr}`);
  };
  // Other users of the machine can reach the port.
  const password = randomUUID();
  await writeFile(join(folder, 'password'), password);
  await run(
    'initdb',
    '-U',
    'postgres',
    '-A',
    'password',
    '--pwfile=password',
    '-E',
    'UTF8',
    `--locale=${locale}`,
    '--no-sync',
  );
  return {
    port,
    password,
    options,
    url: `postgres://postgres:${password}@127.0.0.1:${port}/postgres`,
    start: () => run('pg_ctl', '-l', 'log', '-o', `-p ${port} -h 127.0.0.1 -k ''`, '-w', 'start'),
    log: () => readFile(join(folder, 'log'), 'utf8'),
    /** `immediate` is a crash: the next start recovers from the write-ahead log. */
    async stop(mode = 'immediate') {
      if (existsSync(join(folder, 'data', 'postmaster.pid'))) await run('pg_ctl', '-m', mode, '-w', 'stop');
    },
  };
}

function daemon(program, args, options, readyPattern, stopSignal = 'SIGKILL') {
  let run;
  return {
    async start() {
      run = launch(findProgram(program), args, {}, options);
      await run.printed(readyPattern);
    },
    signal: (signal) => run.child.kill(signal),
    stop: async () => run?.stop(stopSignal),
  };
}

/** It keeps nothing, and runs in the foreground, so that an interrupt which ends the tests ends it too. */
export async function scratchPostgresIn(folder) {
  const { url, port, options } = await postgresIn(folder, process.platform === 'linux' ? 'C.UTF-8' : 'C');
  const settings = ['fsync=off', 'full_page_writes=off', 'max_connections=300', 'lc_messages=C'].flatMap((each) => [
    '-c',
    each,
  ]);
  const args = ['-D', 'data', '-p', String(port), '-h', '127.0.0.1', '-k', '', ...settings];
  return { url, ...daemon('postgres', args, options, /ready to accept connections/, 'SIGQUIT') };
}

export async function redisIn(cwd, more = []) {
  const port = await freePort();
  const url = `redis://127.0.0.1:${port}`;
  const args = ['--bind', '127.0.0.1', '--port', String(port), '--save', '', ...more];
  return {
    url,
    ...daemon('redis-server', args, { cwd }, /Ready to accept connections/),
    async subscribers() {
      const redis = new Redis(url);
      const clients = await redis.client('LIST').finally(() => redis.disconnect());
      return clients.match(/ p?sub=[1-9]/g)?.length ?? 0;
    },
  };
}

export async function pgbouncerIn(folder, postgres) {
  const options = await unprivilegedIn(folder);
  const port = await freePort();
  const configuration = [
    '[databases]',
    `postgres = host=127.0.0.1 port=${postgres.port} user=postgres password=${postgres.password}`,
    '[pgbouncer]',
    'listen_addr = 127.0.0.1',
    `listen_port = ${port}`,
    'unix_socket_dir =',
    'auth_type = any',
    'pool_mode = transaction',
    // Fewer than the replicas hold, and taken in turn, so that nothing can rely on keeping its connection.
    'default_pool_size = 8',
    'server_round_robin = 1',
    // By default it waits 15 seconds before it tries a restarted PostgreSQL.
    'server_login_retry = 1',
  ];
  await writeFile(join(folder, 'pgbouncer.ini'), `${configuration.join('\n')}\n`, { mode: 0o644 });
  return {
    url: `postgres://postgres@127.0.0.1:${port}/postgres`,
    ...daemon('pgbouncer', ['pgbouncer.ini'], options, /process up/),
  };
}
