import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { Redis } from 'ioredis';
import pg from 'pg';

const POSTGRES_URL = process.env.TEST_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres';
export const REDIS_URL = process.env.TEST_REDIS_URL ?? 'redis://127.0.0.1:6379';

export const chromiumPath =
  process.env.CHROMIUM_PATH ??
  (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)))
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
  PostgreSQL: () => sql(POSTGRES_URL, 'SELECT 1'),
  async Redis() {
    const redis = new Redis(REDIS_URL, { lazyConnect: true, retryStrategy: () => null }).on('error', () => {});
    await redis.connect();
    return redis.quit();
  },
};

/** Skips the suite, and says so, when something that it needs is not on this machine. In CI that is a failure. */
export function needs(...names) {
  before(async function () {
    for (const name of names) {
      if (await probes[name]().catch(() => false)) continue;
      if (process.env.CI === 'true') throw new Error(`These tests need ${name}, and CI must provide it`);
      console.log(`    skipped: ${name} was not found`);
      this.skip();
    }
  });
}

export async function createDatabase() {
  const name = `muster_test_${randomBytes(6).toString('hex')}`;
  await sql(POSTGRES_URL, `CREATE DATABASE ${name}`);
  const url = new URL(POSTGRES_URL);
  url.pathname = `/${name}`;
  return { url: url.href, drop: () => sql(POSTGRES_URL, `DROP DATABASE ${name} WITH (FORCE)`) };
}

/** By table, with `query` giving the rows of a statement. */
export async function rowCounts(query) {
  const counts = {};
  const tables = `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename NOT LIKE 'migrations%' ORDER BY 1`;
  for (const { tablename } of await query(tables))
    counts[tablename] = Number((await query(`SELECT count(*) FROM ${tablename}`))[0].count);
  return counts;
}
