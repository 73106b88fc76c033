import { ApiError } from '../http/errors.ts';
import { type Issuer, type IssuerWork, inIssuer } from '../model/issuers/model.ts';
import type { Db } from '../platform/database.ts';
import type { Platform } from '../platform/platform.ts';
import { SetupError } from '../platform/setup-error.ts';
import { inLongTransaction } from '../platform/transactions.ts';
import { reading, transact } from '../platform/work.ts';

/** Where batches go: into the database, or in a dry run into a copy of it. Both run the same code. */
export interface Destination {
  change<T>(batch: (work: IssuerWork) => Promise<T>): Promise<T>;
  /** The planner would otherwise go on believing that the tables are as small as they were, and read them whole. */
  analyze(): Promise<void>;
}

type Use<T> = (destination: Destination) => Promise<T>;

const READ_BY_IMPORT = ['users', 'organizations', 'memberships', 'imported_users', 'imported_organizations'];
const ATTEMPTS = 3;

const analyze = async (db: Db): Promise<void> => void (await db.raw(`ANALYZE (SKIP_LOCKED) ${READ_BY_IMPORT.join()}`));

/** Each batch commits by itself, so the server is never held up for long and an interrupted run keeps what it did. */
export function forReal<T>(platform: Platform, issuer: Issuer, use: Use<T>): Promise<T> {
  return use({
    analyze: () => analyze(platform.db),
    async change(batch) {
      for (let attempt = 1; ; attempt++) {
        try {
          return await transact(platform, async (work) => {
            await work.db.raw('SELECT pg_advisory_xact_lock(hashtext(?))', [`muster import ${issuer.id}`]);
            return batch(inIssuer(work, issuer));
          });
        } catch (error) {
          // Someone took an address or a name after the batch had looked. The next attempt sees it.
          if (!(error instanceof ApiError && error.code === 'conflict') || attempt === ATTEMPTS) throw error;
        }
      }
    },
  });
}

/**
 * Every table is hidden behind a temporary one of the same name. Rolling back real writes would be simpler, but would
 * keep live organizations and users locked until the end of the file.
 */
export function asDryRun<T>(platform: Platform, issuer: Issuer, use: Use<T>): Promise<T> {
  return inLongTransaction(
    platform.db,
    async (db) => {
      const right = `SELECT WHERE has_database_privilege(current_database(), 'TEMPORARY')`;
      if ((await db.raw<{ rows: unknown[] }>(right)).rows.length === 0) {
        throw new SetupError('A dry run makes temporary tables. Grant TEMPORARY to the user in DATABASE_URL.');
      }
      const { rows: tables } = await db.raw<{ rows: { schema: string; name: string }[] }>(
        'SELECT schemaname AS schema, tablename AS name FROM pg_tables WHERE schemaname = current_schema()',
      );
      for (const { schema, name } of tables) {
        const names = { copy: `pg_temp.${name}`, real: `${schema}.${name}`, issuer: issuer.id };
        await db.raw('CREATE TABLE :copy: (LIKE :real: INCLUDING ALL) ON COMMIT DROP', names);
        if (READ_BY_IMPORT.includes(name)) {
          await db.raw('INSERT INTO :copy: SELECT * FROM :real: WHERE issuer_id = :issuer', names);
        }
      }
      await analyze(db);
      // A statement that the session has kept would still name the real table.
      await db.raw('DISCARD PLANS');
      // PostgreSQL now refuses any write that would reach a real table.
      await db.raw('SET TRANSACTION READ ONLY');
      // Nothing commits, so no signal is written and no job is woken.
      const work = inIssuer({ ...reading(platform), db, beforeCommit: () => {}, afterCommit: () => {} }, issuer);
      return use({ analyze: () => analyze(db), change: (batch) => batch(work) });
    },
    { isolationLevel: 'repeatable read' },
  );
}
