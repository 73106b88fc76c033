import { Batches } from './batches.ts';
import { Cache } from './cache.ts';
import { type Db, openDatabase } from './database.ts';
import { generatedSecret } from './embedded.ts';
import { createLog, type Log } from './log.ts';
import { migrate } from './migrate.ts';
import { Outbound } from './outbound.ts';
import { RateLimits } from './rate-limits.ts';
import { connectRedis } from './redis.ts';
import { prepareRepeats } from './repeats.ts';
import type { Settings } from './settings.ts';
import { SetupError } from './setup-error.ts';
import { Statements } from './statements.ts';
import { Vault } from './vault.ts';
import { Wakeups } from './wakeups.ts';

export interface Platform {
  settings: Settings;
  log: Log;
  db: Db;
  /** The token path's prepared statements. */
  statements: Statements;
  batches: Batches;
  limits: RateLimits;
  vault: Vault;
  cache: Cache;
  outbound: Outbound;
  wakeups: Wakeups;
}

export interface OpenPlatform {
  platform: Platform;
  migrated: string[];
  close(): Promise<void>;
}

/** Connects, migrates, and checks that the secret is the one that the data was sealed under. */
export async function openPlatform(settings: Settings, serving = false): Promise<OpenPlatform> {
  const log = createLog(settings.logLevel);
  let database = await openDatabase(settings, log);
  const vault = await vaultFor(settings);
  let migrated: string[];
  try {
    migrated = await migrate(database.db);
    await checkSecret(database.db, vault);
  } catch (error) {
    await database.close();
    throw error;
  }
  if (serving && !settings.databaseUrl) prepareRepeats(database.pool);
  if (serving && settings.databaseUrl) {
    await database.close();
    database = await openDatabase(settings, log, true);
  }
  const redis = settings.redisUrl ? await connectRedis(settings.redisUrl, log) : undefined;
  const statements = new Statements(database.pool, log);
  const platform: Platform = {
    settings,
    log,
    db: database.db,
    statements,
    batches: new Batches(statements),
    vault,
    cache: new Cache(redis),
    limits: new RateLimits(settings.rateLimitFactor, redis?.commands, vault.mac('rate limits', settings.url)),
    outbound: new Outbound(settings.outboundAllow, settings.outboundProxy),
    wakeups: new Wakeups(redis),
  };
  const close = async (): Promise<void> => {
    redis?.close();
    await platform.outbound.close();
    await database.close();
  };
  return { platform, migrated, close };
}

/** Call it with the database open, which is what locks an embedded one's folder. */
export async function vaultFor({ secret, fallbackSecret, dataDir }: Settings): Promise<Vault> {
  return new Vault(secret ?? (await generatedSecret(dataDir)), fallbackSecret);
}

export async function checkSecret(db: Db, vault: Vault): Promise<void> {
  await db('installation')
    .insert({ secret_check: vault.seal('secret check', '') })
    .onConflict()
    .ignore();
  const installation = await db<{ secret_check: Buffer }>('installation').first();
  if (!installation || vault.tryUnseal('secret check', installation.secret_check) === undefined) {
    throw new SetupError('MUSTER_SECRET is not the one that this database was sealed under. Set the original secret.');
  }
}
