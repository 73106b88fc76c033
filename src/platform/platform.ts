import { EventEmitter } from 'node:events';
import type { Pool } from 'pg';
import { Cache } from './cache.ts';
import { type Db, openDatabase } from './database.ts';
import { generatedSecret } from './embedded.ts';
import { createLog, type Log } from './log.ts';
import { migrate } from './migrate.ts';
import { Outbound } from './outbound.ts';
import { connectRedis } from './redis.ts';
import { Vault } from './secrets.ts';
import type { Settings } from './settings.ts';
import { SetupError } from './setup-error.ts';

export interface Platform {
  settings: Settings;
  log: Log;
  db: Db;
  pool: Pool;
  vault: Vault;
  cache: Cache;
  outbound: Outbound;
  /** Tells this process's background jobs, by name, that work was just committed for them. */
  wakeups: EventEmitter;
}

export interface OpenPlatform {
  platform: Platform;
  migrated: string[];
  close(): Promise<void>;
}

/** Connects, migrates, and checks that the secret is the one that the data was sealed under. */
export async function openPlatform(settings: Settings): Promise<OpenPlatform> {
  const log = createLog(settings.logLevel);
  const { db, pool, close: closeDatabase } = await openDatabase(settings, log);
  try {
    const migrated = await migrate(db);
    const vault = new Vault(settings.secret ?? (await generatedSecret(settings.dataDir)));
    await checkSecret(db, vault);
    const redis = settings.redisUrl ? await connectRedis(settings.redisUrl, log) : undefined;
    const outbound = new Outbound(settings.outboundAllow);
    return {
      platform: { settings, log, db, pool, vault, cache: new Cache(redis), outbound, wakeups: new EventEmitter() },
      migrated,
      close: async () => {
        redis?.close();
        await outbound.close();
        await closeDatabase();
      },
    };
  } catch (error) {
    await closeDatabase();
    throw error;
  }
}

async function checkSecret(db: Db, vault: Vault): Promise<void> {
  await db('installation')
    .insert({ secret_check: vault.seal('secret check', '') })
    .onConflict()
    .ignore();
  const installation = await db<{ secret_check: Buffer }>('installation').first();
  if (!installation || vault.tryUnseal('secret check', installation.secret_check) === undefined) {
    throw new SetupError('MUSTER_SECRET is not the one that this database was sealed under. Set the original secret.');
  }
}
