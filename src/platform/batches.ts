import type { QueryResultRow } from 'pg';
import { errorCode } from './setup-error.ts';
import type { Statements } from './statements.ts';

const MAX_SIZE = 100;
/** How long requests wait behind a slow batch before they take another connection, in milliseconds. */
const PATIENCE = 10;

interface Request {
  values: unknown[];
  resolve(row: QueryResultRow | undefined): void;
  reject(error: unknown): void;
}

interface Queue {
  waiting: Request[];
  underWay: number;
  soon?: NodeJS.Immediate;
  later?: NodeJS.Timeout;
}

/**
 * SQL for the table `asked`: a row for each request, numbered `n`, with its values in these columns.
 * The sub-selects hide the arrays' lengths from the planner, which would otherwise plan anew for every batch.
 */
export function asked(columns: Record<string, string>): string {
  const arrays = Object.values(columns).map((type, index) => `(SELECT $${index + 1}::${type}[])`);
  return `unnest(${arrays.join(', ')}) WITH ORDINALITY AS asked (${Object.keys(columns).join(', ')}, n)`;
}

/**
 * Sends the requests that are waiting for the same statement as one. A request joins only a batch that has not been
 * sent, so it sees every change that was committed before it came.
 */
export class Batches {
  readonly #statements: Statements;
  readonly #queues = new Map<string, Queue>();

  constructor(statements: Statements) {
    this.#statements = statements;
  }

  /** `text` reads from `asked`, and returns at most one row for each `n`. */
  run<Row extends QueryResultRow>(text: string, values: unknown[]): Promise<Row | undefined> {
    const queue = this.#queues.get(text) ?? { waiting: [], underWay: 0 };
    this.#queues.set(text, queue);
    return new Promise((resolve, reject) => {
      queue.waiting.push({ values, resolve, reject } as Request);
      if (queue.waiting.length === MAX_SIZE) this.#flush(text, queue);
      else this.#schedule(text, queue);
    });
  }

  #schedule(text: string, queue: Queue): void {
    if (queue.underWay === 0) queue.soon ??= setImmediate(() => this.#flush(text, queue));
    else queue.later ??= setTimeout(() => this.#flush(text, queue), PATIENCE);
  }

  #flush(text: string, queue: Queue): void {
    clearImmediate(queue.soon);
    clearTimeout(queue.later);
    queue.soon = queue.later = undefined;
    queue.underWay++;
    void this.#send(text, queue.waiting.splice(0)).then(() => {
      queue.underWay--;
      if (queue.waiting.length > 0) this.#schedule(text, queue);
    });
  }

  async #send(text: string, batch: Request[]): Promise<void> {
    const columns = (batch[0]?.values ?? []).map((_, column) => batch.map(({ values }) => values[column]));
    try {
      for (const row of await this.#statements.run(text, columns)) batch[row.n - 1]?.resolve(row);
      for (const { resolve } of batch) resolve(undefined);
    } catch (error) {
      // A bad value or a broken constraint has undone the whole statement, and is one request's fault.
      if (batch.length > 1 && /^2[23]/.test(errorCode(error) ?? ''))
        await Promise.all(batch.map((one) => this.#send(text, [one])));
      else for (const { reject } of batch) reject(error);
    }
  }
}
