import { rmSync } from 'node:fs';
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { moveClock } from '../../src/platform/clock.ts';
import { prepareDatabase } from '../../src/platform/prepared-database.ts';
import { dropDatabases } from './needs.ts';
import { isInstalled, redisIn, scratchPostgresIn } from './services.ts';

const started = [];

/** Starts PostgreSQL and Redis, unless the settings name them or they are not installed. Workers inherit the settings. */
export async function mochaGlobalSetup() {
  const folder = await mkdtemp(join(tmpdir(), 'muster-tests-'));
  // PostgreSQL may run as another user.
  await chmod(folder, 0o711);
  Object.assign(process.env, { TEST_RUN_FOLDER: folder, TEST_RUN_ID: basename(folder).slice(-6).toLowerCase() });
  const provide = async (setting, program, make) => {
    if (process.env[setting] || !isInstalled(program)) return;
    try {
      const service = await make();
      started.push(service);
      await service.start();
      process.env[setting] = service.url;
    } catch (error) {
      console.error(`${program} did not work, so its tests cannot run: ${error.message}`);
    }
  };
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => {
      for (const service of started) void service.stop();
      rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
      if (signal === 'SIGTERM') process.kill(process.pid, signal);
    });
  }
  await Promise.all([
    provide('TEST_POSTGRES_URL', 'initdb', () => scratchPostgresIn(join(folder, 'postgres'))),
    provide('TEST_REDIS_URL', 'redis-server', () => redisIn(folder)),
    // Once, before each worker would make its own.
    process.env.TEST_DATABASE !== 'postgres' && prepareDatabase(join(folder, 'first')),
  ]);
}

export async function mochaGlobalTeardown() {
  if (!started.some(({ url }) => url === process.env.TEST_POSTGRES_URL)) await dropDatabases();
  await Promise.all(started.map((service) => service.stop()));
  await rm(process.env.TEST_RUN_FOLDER, { recursive: true, force: true });
}

// Loaded late, so that the process which only hands out files does not load the server.
async function stopWhatFilesShare() {
  await (await import('./chromium.ts')).closeChromium();
  await (await import('./receiver.ts')).stopReceivers();
  await (await import('./muster.ts')).stopSharedServers();
  moveClock(-moveClock(0));
}

// A worker would run this after each file. It keeps its servers for the next instead, and they end with it.
export const mochaHooks = { afterAll: process.env.MOCHA_WORKER_ID ? [] : [stopWhatFilesShare] };
