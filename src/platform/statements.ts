import { hash } from 'node:crypto';
import type { Pool, QueryResultRow } from 'pg';
import type { Log } from './log.ts';
import { errorCode } from './setup-error.ts';

// "No such prepared statement" and "that name is taken": the session behind the connection has changed.
const POOLED = ['26000', '42P05'];

/** Runs the few statements that every token needs, prepared once for each connection. */
export class Statements {
  readonly #pool: Pool;
  readonly #log: Log;
  readonly #names = new Map<string, string>();
  #preparing = true;

  constructor(pool: Pool, log: Log) {
    this.#pool = pool;
    this.#log = log;
  }

  async run<Row extends QueryResultRow>(text: string, values: unknown[]): Promise<Row[]> {
    const name = this.#preparing ? this.#nameOf(text) : undefined;
    try {
      return (await this.#pool.query<Row>({ name, text, values })).rows;
    } catch (error) {
      if (!name || !POOLED.includes(errorCode(error) ?? '')) throw error;
      if (this.#preparing)
        this.#log.info('the database is behind a pooler that keeps no prepared statements; going without');
      this.#preparing = false;
      // Both errors come before the statement runs, so it is safe to send again.
      return this.run(text, values);
    }
  }

  // Named for its text, so that two releases that share a pooled session cannot run each other's statement.
  #nameOf(text: string): string {
    const name = this.#names.get(text) ?? hash('sha256', text).slice(0, 32);
    this.#names.set(text, name);
    return name;
  }
}
