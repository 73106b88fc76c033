import { hash, randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { gunzipSync, gzipSync } from 'node:zlib';
import { openDatabase } from './database.ts';
import { createLog } from './log.ts';
import { knownMigrations, migrate } from './migrate.ts';
import { packagePath } from './package.ts';
import { readSettings } from './settings.ts';

// Making an embedded database takes seconds, and unpacking one does not. So throwaway servers start from one that is
// kept in the user's cache. It has tables and no rows, and so no secret.

/** Each file's content by its path; null for a folder. */
type Archive = [string, Uint8Array | null][];

// Half of the files. Only CREATE DATABASE reads them.
const TEMPLATES = /^base[/\\][14]([/\\]|$)/;

/** Gives a new data folder a database with these migrations applied. If there can be no cache, the database is only made. */
export async function prepareDatabase(dataDir: string, migrations?: string[]): Promise<void> {
  const applied = migrations ?? (await knownMigrations());
  const database = join(dataDir, 'database');
  const kept = attempt(() => cacheFor(applied));
  // gzip's checksum finds a damaged one, which is then replaced.
  const archive = kept && attempt((): Archive => deserialize(gunzipSync(readFileSync(kept), { chunkSize: 2 ** 20 })));
  if (archive) return unpack(archive, database);

  const { db, close } = await openDatabase(readSettings({ MUSTER_DATA_DIR: dataDir }), createLog('silent'));
  await migrate(db, applied).finally(close);
  if (kept) attempt(() => keep(database, kept));
}

function attempt<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}

function cacheFor(migrations: string[]): string {
  const engine = createRequire(import.meta.url).resolve('@electric-sql/pglite');
  const parts = [
    join(dirname(engine), '../package.json'),
    ...migrations.map((name) => packagePath(`migrations/${name}`)),
  ];
  const name = hash('sha256', Buffer.concat(parts.map((file) => readFileSync(file)))).slice(0, 16);
  return join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'muster', `${name}.gz`);
}

function unpack(archive: Archive, database: string): void {
  mkdirSync(database, { recursive: true, mode: 0o700 });
  for (const [path, content] of archive) {
    if (content) writeFileSync(join(database, path), content);
    else mkdirSync(join(database, path));
  }
}

// Moved into place whole. If another process got there first, either copy is as good.
function keep(database: string, kept: string): void {
  const paths = readdirSync(database, { recursive: true, encoding: 'utf8' }).filter((path) => !TEMPLATES.test(path));
  const read = (file: string): Uint8Array | null => (statSync(file).isDirectory() ? null : readFileSync(file));
  const archive: Archive = paths.sort().map((path) => [path, read(join(database, path))]);
  const content = gzipSync(serialize(archive), { level: 1 });
  const draft = `${kept}.${randomUUID()}`;
  mkdirSync(dirname(kept), { recursive: true, mode: 0o700 });
  try {
    writeFileSync(draft, content);
    renameSync(draft, kept);
  } finally {
    rmSync(draft, { force: true });
  }
}
