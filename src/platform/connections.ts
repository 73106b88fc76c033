import { promisify } from 'node:util';
import pg from 'pg';
import { errorCode } from './setup-error.ts';

type Answer = (error: unknown, result?: pg.QueryResult) => void;

const BOUNDARY = /^(BEGIN|COMMIT|ROLLBACK)\b/;
// The server is ending the session, or has become a standby.
const SESSION_IS_OVER = /^(08...|57P0.|25P0[34]|25006)$/;

/**
 * Keeps one caller's trouble from the next, whoever uses the pool. pg's time-out only stops waiting, and knex hands a
 * connection back whatever became of its BEGIN, COMMIT or ROLLBACK.
 */
export function guardConnections(pool: pg.Pool, embedded: boolean): void {
  pool.on('connect', (client) => {
    // A lost connection fails its query; unheard, the same error would also end the process.
    client.on('error', () => {});
    watchAnswers(client, (text, error) => {
      const refused = error instanceof pg.DatabaseError && !SESSION_IS_OVER.test(errorCode(error) ?? '');
      if (!embedded && (!refused || BOUNDARY.test(text))) destroy(client);
    });
  });
  pool.on('release', (_error, client) => {
    if (client.getTransactionStatus() === 'I') return;
    // The embedded database's one session outlives its connections, so closing one would roll nothing back.
    if (embedded) client.query('ROLLBACK', () => {});
    else destroy(client);
  });
}

/** It takes no further statement and the pool drops it. PostgreSQL rolls back what it left open. */
function destroy(client: pg.PoolClient): void {
  void client.end();
  // A polite goodbye would wait for the stall to end.
  client.connection.stream.destroy();
}

/** Reports a statement's failure before its sender hears of it. */
function watchAnswers(client: pg.PoolClient, onFailure: (text: string, error: unknown) => void): void {
  const send = client.query.bind(client) as (...args: unknown[]) => void;
  const query = (statement: string | pg.QueryConfig, ...rest: unknown[]): unknown => {
    if (typeof rest.at(-1) !== 'function') return promisify(query.bind(null, statement, ...rest))();
    const text = typeof statement === 'string' ? statement : statement.text;
    const answer = rest.pop() as Answer;
    const check: Answer = (error, result) => {
      // After a statement has failed, PostgreSQL answers COMMIT with ROLLBACK, and no error.
      if (result?.command === 'ROLLBACK' && text.startsWith('COMMIT')) {
        answer(new Error('The transaction was rolled back, because the failure of a statement in it was ignored'));
        return;
      }
      if (error) onFailure(text, error);
      answer(error, result);
    };
    return send(statement, ...rest, check);
  };
  Object.assign(client, { query });
}
