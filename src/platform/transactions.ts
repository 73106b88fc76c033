import type { Knex } from 'knex';
import { type Db, STATEMENT_TIMEOUT } from './database.ts';

const TIME_LIMITS = `SET LOCAL statement_timeout = ${STATEMENT_TIMEOUT}; SET LOCAL idle_in_transaction_session_timeout = ${3 * STATEMENT_TIMEOUT}`;

/** A transaction that takes as long as it needs, for commands. It fails with its first cause. */
export async function inLongTransaction<T>(
  database: Db,
  body: (db: Knex.Transaction) => Promise<T>,
  config?: Knex.TransactionConfig,
): Promise<T> {
  let cause: unknown;
  const run = async (db: Knex.Transaction): Promise<T> => {
    // knex comes here even when BEGIN has failed, and it has already told the caller.
    if (db.isCompleted()) throw new Error('The transaction did not begin');
    return body(db).catch((error: unknown) => {
      cause = error;
      throw error;
    });
  };
  try {
    return await database.transaction(run, config);
  } catch (error) {
    // knex reports a failed ROLLBACK in place of what led to it.
    throw cause ?? error;
  }
}

/** A transaction that PostgreSQL itself cuts short: a replica that hangs must not hold its locks for ever. */
export function inTransaction<T>(database: Db, body: (db: Knex.Transaction) => Promise<T>): Promise<T> {
  return inLongTransaction(database, async (db) => {
    if (!database.isTransaction && !database.userParams.embedded) await db.raw(TIME_LIMITS);
    return body(db);
  });
}
