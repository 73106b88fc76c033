import pg from 'pg';
import { sql } from './needs.ts';
import { eventually } from './wait.ts';

/**
 * Forces an order on requests. With the lock that `statement` takes held, each step is started in turn and runs until
 * it waits for a lock or is done. Then the statement commits. Resolves to what the steps gave.
 */
export async function queuedBehind(tenant, statement, values, ...steps) {
  const url = tenant.muster.environment.DATABASE_URL;
  const holder = new pg.Client({ connectionString: url });
  const waiting = `SELECT FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND datname = current_database()`;
  const started = [];
  let done = 0;
  await holder.connect();
  try {
    await holder.query('BEGIN');
    await holder.query(statement, values);
    for (const step of steps) {
      const running = step();
      started.push(running);
      running.finally(() => done++).catch(() => {});
      await eventually(async () => done + (await sql(url, waiting)).length >= started.length, 'a step to wait');
    }
    await holder.query('COMMIT');
  } finally {
    await holder.end();
  }
  return Promise.all(started);
}

/** Stops a change that sends a signal just short of its commit, and starts the others while it stands there. */
export function justBeforeCommit(tenant, change, ...others) {
  const version = `INSERT INTO claims_versions VALUES ($1, 0) ON CONFLICT (issuer_id) DO UPDATE SET version = claims_versions.version`;
  return queuedBehind(tenant, version, [tenant.issuerId], change, ...others);
}
