import { chmod, mkdtemp } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { moveClock } from '../../src/platform/clock.ts';
import { closeChromium } from './chromium.ts';
import { copyMigratedDatabase, newFolder, removeFolder, stopSharedServers } from './muster.ts';
import { dropDatabases } from './needs.ts';
import { stopReceivers } from './receiver.ts';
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
    const service = await make();
    started.push(service);
    await service.start();
    process.env[setting] = service.url;
  };
  await Promise.all([
    provide('TEST_POSTGRES_URL', 'initdb', () => scratchPostgresIn(join(folder, 'postgres'))),
    provide('TEST_REDIS_URL', 'redis-server', () => redisIn(folder)),
    // Once, before each worker would make its own.
    process.env.TEST_DATABASE !== 'postgres' && newFolder().then(copyMigratedDatabase),
  ]);
}

export async function mochaGlobalTeardown() {
  await dropDatabases();
  await Promise.all(started.map((service) => service.stop()));
  await removeFolder(process.env.TEST_RUN_FOLDER);
}

// A worker would run these after each file. It keeps its servers for the next instead, and they end with it.
export const mochaHooks = {
  afterAll: process.env.MOCHA_WORKER_ID
    ? []
    : [closeChromium, stopReceivers, stopSharedServers, () => void moveClock(-moveClock(0))],
};
