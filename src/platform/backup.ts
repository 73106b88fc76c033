import { createReadStream, createWriteStream } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import type { Db } from './database.ts';
import { knownMigrations, migrate } from './migrate.ts';
import { checkSecret } from './platform.ts';
import { errorMessage, SetupError } from './setup-error.ts';
import { inLongTransaction } from './transactions.ts';
import type { Vault } from './vault.ts';

/**
 * A backup is gzipped JSON lines: a header that names the migrations it was made under, then batches of rows with
 * each value as PostgreSQL's own text, parents first, and then a line that closes it.
 */

const FORMAT = 'muster-backup-1';

interface Line {
  format?: string;
  migrations?: string[];
  table?: string;
  columns?: string[];
  rows?: (string | null)[][];
  sequences?: Record<string, number>;
}

interface Table {
  name: string;
  types: Record<string, string>;
  parents: string[];
}

async function describeTables(db: Db): Promise<Table[]> {
  const { rows } = await db.raw<{ rows: Table[] }>(`
    SELECT relname AS name,
           (SELECT json_object_agg(attname, format_type(atttypid, atttypmod)) FROM pg_attribute
            WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '') AS types,
           ARRAY(SELECT confrelid::regclass::text FROM pg_constraint
                 WHERE conrelid = c.oid AND contype = 'f' AND confrelid <> c.oid) AS parents
    FROM pg_class c
    WHERE relkind = 'r' AND relnamespace = current_schema()::regnamespace AND relname NOT LIKE 'migrations%' ORDER BY relname`);
  const ordered = new Set<Table>();
  const place = (table: Table): void => {
    for (const parent of rows.filter(({ name }) => table.parents.includes(name))) place(parent);
    ordered.add(table);
  };
  rows.forEach(place);
  return [...ordered];
}

/** From one snapshot, so servers can go on running. Returns the number of rows. */
export async function writeBackup(database: Db, file: string): Promise<number> {
  let count = 0;
  async function* lines(db: Db): AsyncGenerator<string> {
    const line = (content: Line): string => `${JSON.stringify(content)}\n`;
    yield line({ format: FORMAT, migrations: await db('migrations').orderBy('name').pluck('name') });
    for (const { name, types } of await describeTables(db)) {
      const columns = Object.keys(types);
      await db.raw(`DECLARE backup CURSOR FOR SELECT ARRAY[${columns.map(() => '??::text')}] AS row FROM ??`, [
        ...columns,
        name,
      ]);
      for (;;) {
        const { rows } = await db.raw<{ rows: { row: string[] }[] }>('FETCH 1000 FROM backup');
        if (rows.length === 0) break;
        count += rows.length;
        yield line({ table: name, columns, rows: rows.map(({ row }) => row) });
      }
      await db.raw('CLOSE backup');
    }
    yield line({ sequences: { event_positions: (await db('event_positions').first()).last_value } });
  }
  // Written aside, so that a failure never replaces a good backup with half of one.
  const draft = `${file}.part`;
  try {
    const write = (db: Db) => pipeline(lines(db), createGzip(), createWriteStream(draft, { mode: 0o600, flush: true }));
    await inLongTransaction(database, write, { isolationLevel: 'repeatable read', readOnly: true });
    await rename(draft, file);
    return count;
  } catch (error) {
    await rm(draft, { force: true });
    throw new SetupError(`Cannot write the backup to ${file} (${errorMessage(error)}).`);
  }
}

/** All or nothing. The rows go into the schema that they came from, which is then migrated like any other. */
export function restoreBackup(database: Db, vault: Vault, file: string): Promise<number> {
  return inLongTransaction(database, async (db) => {
    let tables: Table[] | undefined;
    let count = 0;
    for await (const line of readLines(file)) {
      if (!tables) {
        tables = await prepareSchema(db, line, file);
      } else if (line.sequences) {
        for (const [name, value] of Object.entries(line.sequences)) await db.raw('SELECT setval(?, ?)', [name, value]);
        await db.raw('SET CONSTRAINTS ALL IMMEDIATE');
        await checkSecret(db, vault);
        await migrate(db);
        return count;
      } else {
        count += await insertRows(db, tables, line);
      }
    }
    throw new SetupError(`${file} is cut short, so nothing was restored.`);
  });
}

async function* readLines(file: string): AsyncGenerator<Line> {
  const input = createGunzip();
  createReadStream(file)
    .on('error', (error) => input.destroy(error))
    .pipe(input);
  try {
    for await (const text of createInterface({ input })) yield JSON.parse(text);
  } catch (error) {
    throw new SetupError(`Cannot read ${file} as a Muster backup (${errorMessage(error)}), so nothing was restored.`);
  }
}

async function prepareSchema(db: Db, { format, migrations = [] }: Line, file: string): Promise<Table[]> {
  const known = await knownMigrations();
  if (format !== FORMAT || migrations.some((name) => !known.includes(name))) {
    throw new SetupError(`${file} is not a backup that this Muster can read. It may be from a newer one.`);
  }
  const applied: string[] = (await db.schema.hasTable('migrations')) ? await db('migrations').pluck('name') : [];
  if (applied.some((name) => !migrations.includes(name)) || (applied.length > 0 && (await db('accounts').first()))) {
    throw new SetupError('The database is not empty. Restore into a new database or a new MUSTER_DATA_DIR.');
  }
  await migrate(db, migrations);
  await db('installation').delete();
  await db.raw('SET CONSTRAINTS ALL DEFERRED');
  return describeTables(db);
}

async function insertRows(db: Db, tables: Table[], { table, columns = [], rows = [] }: Line): Promise<number> {
  const types = tables.find(({ name }) => name === table)?.types;
  if (!table || !types || columns.some((column) => !Object.hasOwn(types, column))) {
    throw new SetupError('The backup does not fit its own schema, so nothing was restored.');
  }
  const values = columns.map((column, index) => `(cells->>${index})::${types[column]}`);
  const insert = `INSERT INTO ?? (${columns.map(() => '??')}) SELECT ${values} FROM json_array_elements(?::json) cells`;
  await db.raw(insert, [table, ...columns, JSON.stringify(rows)]);
  return rows.length;
}
