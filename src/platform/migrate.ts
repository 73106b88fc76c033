import { readdir, readFile } from 'node:fs/promises';
import type { Knex } from 'knex';
import type { Db } from './database.ts';
import { packagePath } from './package.ts';
import { errorCode, errorMessage, SetupError } from './setup-error.ts';
import { inLongTransaction } from './transactions.ts';

export async function knownMigrations(): Promise<string[]> {
  return (await readdir(packagePath('migrations'))).filter((name) => name.endsWith('.sql')).sort();
}

const sqlFiles: Knex.MigrationSource<string> = {
  getMigrations: knownMigrations,
  getMigrationName: (name) => name,
  getMigration: async (name) => ({
    up: async (db) => db.raw(await readFile(packagePath(`migrations/${name}`), 'utf8')),
    down: () => Promise.reject(new Error('Migrations only go forward; restore a backup to go back')),
  }),
};

/** Applies what is pending (out of `only`, if given), all or nothing, and returns the names. Replicas that start together take turns. */
export async function migrate(db: Db, only?: string[]): Promise<string[]> {
  const migrationSource = only ? { ...sqlFiles, getMigrations: async () => only } : sqlFiles;
  try {
    return await inLongTransaction(db, async (transaction) => {
      await transaction.raw(`SELECT pg_advisory_xact_lock(hashtext('muster migrations'))`);
      if (await hasAnothersHistory(transaction)) throw notOurs('a migrations table');
      const [, applied] = await transaction.migrate.latest({ migrationSource, tableName: 'migrations' });
      return applied;
    });
  } catch (error) {
    if (error instanceof Error && error.message.includes('migration directory is corrupt')) {
      throw new SetupError('The database was made by a newer Muster. Upgrade Muster, or restore an earlier backup.');
    }
    if (errorCode(error) === '42P07')
      throw notOurs(`a table or index (${errorMessage(error).match(/"[^"]*"(?= already exists)/)})`);
    if (errorCode(error) === '3F000')
      throw new SetupError('The schema that the search_path in DATABASE_URL names does not exist. Create it first.');
    if (errorCode(error) === '42501') {
      throw new SetupError('The user in DATABASE_URL may not create tables. Make it the owner of the database.');
    }
    throw error;
  }
}

async function hasAnothersHistory(db: Db): Promise<boolean> {
  if (!(await db.schema.hasTable('migrations'))) return false;
  if (!(await db.schema.hasColumn('migrations', 'batch')) || !(await db.schema.hasColumn('migrations', 'name')))
    return true;
  const names = await db('migrations').pluck<string[]>('name');
  return names.length > 0 && !names.includes((await knownMigrations())[0] ?? '');
}

function notOurs(what: string): SetupError {
  return new SetupError(
    `The database has ${what} of another application. Give Muster its own database, or its own schema with ?options=-csearch_path%3Dmuster in DATABASE_URL.`,
  );
}
