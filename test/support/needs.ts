import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { Redis } from 'ioredis';
import pg from 'pg';

export const chromiumPath =
  process.env.CHROMIUM_PATH ??
  // The first has no window to draw, and takes a quarter less time.
  ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome']
    .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
    .find(existsSync);

export async function sql(url, text, values = []) {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 2000 });
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

const probes = {
  Chromium: async () => chromiumPath !== undefined && existsSync(chromiumPath),
  PostgreSQL: async () => process.env.TEST_POSTGRES_URL && sql(process.env.TEST_POSTGRES_URL, 'SELECT 1'),
  async Redis() {
    if (!process.env.TEST_REDIS_URL) return false;
    const redis = new Redis(process.env.TEST_REDIS_URL, { lazyConnect: true, retryStrategy: () => null }).on(
      'error',
      () => {},
    );
    await redis.connect();
    return redis.quit();
  },
};

/** Skips the suite, and says so, when something that it needs is not on this machine. In CI that is a failure. */
export function needs(...names) {
  before(async function () {
    for (const name of names) {
      // One that is named or started, and does not answer, fails with its cause.
      if (await probes[name]()) continue;
      if (process.env.CI === 'true') throw new Error(`These tests need ${name}, and CI must provide it`);
      console.log(`    skipped: ${name} was not found`);
      this.skip();
    }
  });
}

const databasePrefix = () => `muster_test_${process.env.TEST_RUN_ID ?? 'alone'}_`;

export async function createDatabase() {
  // With no address, the driver would try the usual port, which may be someone's own server.
  if (!process.env.TEST_POSTGRES_URL) throw new Error('Install PostgreSQL, or set TEST_POSTGRES_URL');
  const name = databasePrefix() + randomBytes(6).toString('hex');
  await sql(process.env.TEST_POSTGRES_URL, `CREATE DATABASE ${name}`);
  const url = new URL(process.env.TEST_POSTGRES_URL);
  url.pathname = `/${name}`;
  return { url: url.href, drop: () => sql(process.env.TEST_POSTGRES_URL, `DROP DATABASE ${name} WITH (FORCE)`) };
}

/** Those of this run that are left, such as the ones that a worker's files shared. */
export async function dropDatabases() {
  const url = process.env.TEST_POSTGRES_URL;
  if (!(await probes.PostgreSQL().catch(() => false))) return;
  const left = await sql(url, 'SELECT datname FROM pg_database WHERE starts_with(datname, $1)', [databasePrefix()]);
  for (const { datname } of left) await sql(url, `DROP DATABASE ${datname} WITH (FORCE)`);
}

/** By table, with `query` giving the rows of a statement. */
export async function rowCounts(query) {
  const counts = {};
  const tables = `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename NOT LIKE 'migrations%' ORDER BY 1`;
  for (const { tablename } of await query(tables))
    counts[tablename] = Number((await query(`SELECT count(*) FROM ${tablename}`))[0].count);
  return counts;
}
