import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generateSigningKeys } from '../../src/model/issuers/signing-keys.ts';
import { createAccount } from '../../src/model/lifecycle/accounts.ts';
import { restoreBackup } from '../../src/platform/backup.ts';
import { openDatabase } from '../../src/platform/database.ts';
import { createLog } from '../../src/platform/log.ts';
import { vaultFor } from '../../src/platform/platform.ts';
import { prepareDatabase } from '../../src/platform/prepared-database.ts';
import { readSettings } from '../../src/platform/settings.ts';
import { transact } from '../../src/platform/work.ts';
import { startServer } from '../../src/server/server.ts';
import { sweep } from '../../src/server/sweeper.ts';
import { startDns } from './dns.ts';
import { startMailbox } from './mailbox.ts';
import { createDatabase, needs } from './needs.ts';
import { Tenant } from './tenant.ts';

export const SECRET = 'a secret for tests, and for nothing else';

export const newFolder = () => mkdtemp(join(process.env.TEST_RUN_FOLDER ?? tmpdir(), 'muster-test-'));
export const removeFolder = (folder) => rm(folder, { recursive: true, force: true });

const keySets = [];

// RSA keys are slow to make, so tenants take turns with a few. Those made one after another never share.
function nextKeys() {
  keySets.push(keySets.length < 5 ? generateSigningKeys() : keySets.shift());
  return keySets.at(-1);
}

/** Gives a data folder an embedded database with no tables, sooner than a first start would. */
export const copyEmptyDatabase = (folder) => prepareDatabase(folder, []);

async function restoreInto(environment, backup) {
  const settings = readSettings(environment);
  const { db, close } = await openDatabase(settings, createLog('silent'));
  await restoreBackup(db, await vaultFor(settings), backup).finally(close);
}

/** A real server in this process, so that it shares the clock that tests move. */
export async function startMuster({
  postgres = process.env.TEST_DATABASE === 'postgres',
  env = {},
  backup = undefined,
} = {}) {
  const folder = await newFolder();
  const mailbox = await startMailbox();
  const dns = await startDns();
  const database = postgres ? await createDatabase() : undefined;
  if (!postgres) await (backup ? copyEmptyDatabase : prepareDatabase)(folder);
  const environment = {
    PORT: '0',
    MUSTER_DATA_DIR: folder,
    MUSTER_LOG_LEVEL: process.env.TEST_LOG_LEVEL ?? 'silent',
    MUSTER_OUTBOUND_ALLOW: '127.0.0.1',
    MUSTER_DNS_SERVERS: dns.address,
    MUSTER_RATE_LIMITS: 'off',
    SMTP_URL: mailbox.url,
    ...(database && { DATABASE_URL: database.url, REDIS_URL: process.env.TEST_REDIS_URL, MUSTER_SECRET: SECRET }),
    ...env,
  };
  if (backup) await restoreInto(environment, backup);
  let server = await startServer(environment);
  const muster = {
    environment,
    mailbox,
    dns,
    folder,
    url: server.platform.settings.url,
    port: server.port,
    get platform() {
      return server.platform;
    },
    /** A new account with its own issuer, which no other test touches. */
    async tenant() {
      const keys = await nextKeys();
      return new Tenant(muster, await transact(server.platform, (work) => createAccount(work, keys)));
    },
    async sweep() {
      while (await sweep(server.platform));
    },
    async restart(changes = {}) {
      await server.stop();
      server = await startServer({ ...environment, PORT: String(muster.port), ...changes });
    },
    /** A second server on the same database and public address. */
    replica: () => startServer({ ...environment, PORT: '0', MUSTER_URL: muster.url }),
    async stop() {
      await server.stop();
      await Promise.all([mailbox.close(), dns.close(), database?.drop(), removeFolder(folder)]);
    },
  };
  return muster;
}

const shared = {};

export async function newTenant() {
  shared.default ??= startMuster();
  return (await shared.default).tenant();
}

/**
 * For races and replicas, which the embedded database's one connection cannot show. Put "on PostgreSQL" in the suite's
 * title, and CI runs it once instead of twice.
 */
export function onPostgres() {
  needs('PostgreSQL', 'Redis');
  return async () => {
    shared.postgres ??= startMuster({ postgres: true });
    return (await shared.postgres).tenant();
  };
}

export async function stopSharedServers() {
  for (const muster of Object.values(shared)) await (await muster).stop();
}
