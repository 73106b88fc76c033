import { randomUUID } from 'node:crypto';
import type { Pool, PoolClient, QueryConfig } from 'pg';

// A list of values makes a new text for each length, so there is no natural end to them.
const MOST_STATEMENTS = 2000;
const LONGEST_STATEMENT = 4000;

/**
 * Has the embedded database keep the statements that it is sent, since parsing and planning are a third of its work.
 * Call it after migrating: a kept statement fails once its table has other columns.
 */
export function prepareRepeats(pool: Pool): void {
  const seen = new WeakSet<PoolClient>();
  pool.on('acquire', (client) => {
    if (!seen.has(client)) nameStatements(client);
    seen.add(client);
  });
}

function nameStatements(client: PoolClient): void {
  const send = client.query.bind(client) as (...args: unknown[]) => unknown;
  const names = new Map<string, string>();
  const nameOf = (text: string): string | undefined => {
    // Random, because the one session outlives a connection and remembers the names that it used.
    if (!names.has(text) && names.size < MOST_STATEMENTS && text.length <= LONGEST_STATEMENT)
      names.set(text, randomUUID());
    return names.get(text);
  };
  const query = (statement: string | QueryConfig, ...rest: unknown[]): unknown => {
    const isRepeatable = typeof statement !== 'string' && !statement.name && statement.values?.length;
    return send(isRepeatable ? { ...statement, name: nameOf(statement.text) } : statement, ...rest);
  };
  Object.assign(client, { query });
}
