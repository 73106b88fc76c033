import knex, { type Knex } from 'knex';
import pg from 'pg';
import { SECOND } from './clock.ts';
import { guardConnections } from './connections.ts';
import { openEmbedded } from './embedded.ts';
import type { Log } from './log.ts';
import type { Settings } from './settings.ts';
import { errorCode, errorMessage, SetupError } from './setup-error.ts';

export type Db = Knex;

/** A query that is already scoped to its owner, for the caller to narrow, read or write. */
export type Rows<Row extends object> = Knex.QueryBuilder<Row, Row[]>;

export function rowsOf<Row extends object>(db: Db, table: string, owner: object): Rows<Row> {
  return db(table).where(owner) as unknown as Rows<Row>;
}

export async function countOf(rows: Knex.QueryBuilder): Promise<number> {
  const [row]: { count: number }[] = await rows.clone().clearSelect().clearOrder().count();
  return row?.count ?? 0;
}

/** A LIKE pattern that finds this text anywhere, with its own wildcards taken literally. */
export function containing(text: string): string {
  return `%${text.replace(/[\\%_]/g, '\\$&')}%`;
}

export interface Database {
  db: Db;
  /** The connections under `db`. */
  pool: pg.Pool;
  close(): Promise<void>;
}

const OLDEST_POSTGRES = 15;

/** A statement that serves a request gets this long. Commands and migrations get as long as they need. */
export const STATEMENT_TIMEOUT = 10 * SECOND;

export async function openDatabase(settings: Settings, log: Log, serving = false): Promise<Database> {
  const embedded = settings.databaseUrl ? undefined : await openEmbedded(settings.dataDir);
  const types = new pg.TypeOverrides();
  // Times and counts are bigint, and stay far below 2^53.
  types.setTypeParser(pg.types.builtins.INT8, Number);
  const pool = new pg.Pool({
    types,
    ...(embedded?.poolConfig ?? {
      connectionString: settings.databaseUrl,
      max: 10,
      connectionTimeoutMillis: 3 * SECOND,
      keepAlive: true,
      // Kept by the driver: a pooler refuses a time-out that is asked for when connecting.
      query_timeout: serving ? STATEMENT_TIMEOUT + SECOND : undefined,
    }),
  });
  guardConnections(pool, embedded !== undefined);
  pool.on('error', (error) => log.warn({ err: error }, 'an idle database connection was lost'));

  const close = async (): Promise<void> => {
    await pool.end();
    await embedded?.close();
  };
  try {
    await checkServer(pool);
  } catch (error) {
    await close();
    throw error;
  }
  const toLog = (message: unknown): void => log.debug(String(message));
  const db = knex({
    client: 'pg',
    connectionPool: pool,
    // Otherwise an error's message carries the query's values into the log.
    compileSqlOnError: false,
    log: { warn: toLog, error: toLog, deprecate: toLog, debug: toLog },
  });
  db.userParams = { embedded: embedded !== undefined };
  return { db, pool, close };
}

const ADVICE: [RegExp, string][] = [
  [
    /certificate|altnames/i,
    'Unlike psql, sslmode=require checks the certificate here: add sslrootcert=/path/to/ca.pem to DATABASE_URL, or use sslmode=no-verify.',
  ],
  [/does not support SSL/, 'Turn TLS on at the server, or put sslmode=disable in DATABASE_URL.'],
  [/no encryption|SSL off|SSL.* required/, 'The server may want TLS: add sslmode=verify-full to DATABASE_URL.'],
  [/^/, 'Check DATABASE_URL and that PostgreSQL is running.'],
];

async function checkServer(pool: pg.Pool): Promise<void> {
  const { rows } = await pool
    .query<{ version: number; encoding: string }>(
      `SELECT current_setting('server_version_num')::int / 10000 AS version,
              current_setting('server_encoding') AS encoding`,
    )
    .catch((error: unknown) => {
      const cause = errorMessage(error);
      throw new SetupError(
        `Cannot reach the database (${cause}). ${ADVICE.find(([pattern]) => pattern.test(cause))?.[1]}`,
      );
    });
  if (!rows[0] || rows[0].version < OLDEST_POSTGRES || rows[0].encoding !== 'UTF8') {
    throw new SetupError(`DATABASE_URL must name a UTF8 database on PostgreSQL ${OLDEST_POSTGRES} or later.`);
  }
}

const NETWORK_FAILED = /^E(CONN(REFUSED|RESET|ABORTED)|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN|(HOST|NET)(UNREACH|DOWN))$/;
// By class: the connection, resources, and shutdowns and cancellations. Then a standby, time-outs, and lost contests.
const SERVER_COULD_NOT = /^(08...|53...|57...|25006|25P0[34]|55P03|40001|40P01)$/;

/** Whether the database was out of reach or overwhelmed, so that the same request may succeed later. */
export function isUnavailable(error: unknown): boolean {
  const code = errorCode(error) ?? '';
  return (
    NETWORK_FAILED.test(code) ||
    SERVER_COULD_NOT.test(code) ||
    /Connection terminated|timeout exceeded when trying to connect|is not queryable|Query read timeout/.test(
      errorMessage(error),
    )
  );
}

export function violatedUniqueIndex(error: unknown): string | undefined {
  const violated = errorCode(error) === '23505' && error instanceof Error && 'constraint' in error;
  return violated ? String(error.constraint) : undefined;
}
