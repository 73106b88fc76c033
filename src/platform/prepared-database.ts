import { hash, randomUUID } from 'node:crypto';
import { cpSync, existsSync } from 'node:fs';
import { cp, mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { openDatabase } from './database.ts';
import { createLog } from './log.ts';
import { knownMigrations, migrate } from './migrate.ts';
import { packagePath } from './package.ts';
import { readSettings } from './settings.ts';

/**
 * Making an embedded database takes seconds, and copying one does not. So throwaway servers start from a copy of one
 * that is kept in the user's cache. It has tables and no rows, and so no secret.
 */

/** Gives a new data folder a database with these migrations applied. If there can be no cache, the database is only made. */
export async function prepareDatabase(dataDir: string, migrations?: string[]): Promise<void> {
  const applied = migrations ?? (await knownMigrations());
  const database = join(dataDir, 'database');
  const kept = await cacheFor(applied).catch(() => undefined);
  if (kept && (await copyIfWhole(kept, database))) return;

  const { db, close } = await openDatabase(readSettings({ MUSTER_DATA_DIR: dataDir }), createLog('silent'));
  await migrate(db, applied).finally(close);
  if (kept) await keep(database, kept);
}

async function cacheFor(migrations: string[]): Promise<string> {
  const engine = createRequire(import.meta.url).resolve('@electric-sql/pglite');
  const parts = [
    join(dirname(engine), '../package.json'),
    ...migrations.map((name) => packagePath(`migrations/${name}`)),
  ];
  const content = Buffer.concat(await Promise.all(parts.map((file) => readFile(file))));
  const folder = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'muster');
  await mkdir(folder, { recursive: true, mode: 0o700 });
  return join(folder, hash('sha256', content).slice(0, 16));
}

// A cleaner may take some of a cache's files and leave the rest, so their number is kept beside them.
const countOf = async (folder: string): Promise<string> => String((await readdir(folder, { recursive: true })).length);

async function copyIfWhole(kept: string, database: string): Promise<boolean> {
  if (!existsSync(kept)) return false;
  try {
    cpSync(join(kept, 'database'), database, { recursive: true });
    if ((await countOf(database)) === (await readFile(join(kept, 'files'), 'utf8'))) return true;
  } catch {
    // Made anew below.
  }
  await Promise.allSettled([database, kept].map((folder) => rm(folder, { recursive: true, force: true })));
  return false;
}

// Half of the files. Only CREATE DATABASE reads them.
const TEMPLATES = /[/\\]base[/\\][14]$/;

// Moved into place whole. If another process got there first, its copy is as good.
async function keep(database: string, kept: string): Promise<void> {
  const draft = `${kept}.${randomUUID()}`;
  try {
    await cp(database, join(draft, 'database'), { recursive: true, filter: (path) => !TEMPLATES.test(path) });
    await writeFile(join(draft, 'files'), await countOf(join(draft, 'database')));
    await rename(draft, kept);
  } catch {
    await rm(draft, { recursive: true, force: true }).catch(() => {});
  }
}
