import { randomBytes } from 'node:crypto';
import { Redis } from 'ioredis';
import pg from 'pg';
import { onCleanUp } from './cleanup.ts';

const POSTGRES_URL = process.env.TEST_POSTGRES_URL ?? 'postgres://postgres@127.0.0.1:5432/postgres';
export const REDIS_URL = process.env.TEST_REDIS_URL ?? 'redis://127.0.0.1:6379';

export async function connected<Result>(url: string, use: (client: pg.Client) => Promise<Result>): Promise<Result> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5000 }).on('error', () => {});
  await client.connect();
  try {
    return await use(client);
  } finally {
    await client.end();
  }
}

export function sql(url: string, text: string, values: unknown[] = []) {
  return connected(url, async (client) => (await client.query(text, values)).rows);
}

/** The URL of a new database, which is dropped at clean-up. */
export async function createDatabase(): Promise<string> {
  const name = `muster_bench_${randomBytes(6).toString('hex')}`;
  await sql(POSTGRES_URL, `CREATE DATABASE ${name}`);
  onCleanUp(() => sql(POSTGRES_URL, `DROP DATABASE ${name} WITH (FORCE)`));
  const url = new URL(POSTGRES_URL);
  url.pathname = `/${name}`;
  return url.href;
}

export async function postgresSettings(): Promise<Record<string, string>> {
  const names = ['server_version', 'fsync', 'synchronous_commit', 'shared_buffers'];
  const rows = await sql(POSTGRES_URL, 'SELECT name, current_setting(name) FROM unnest($1::text[]) name', [names]);
  return Object.fromEntries(rows.map((row) => [row.name, row.current_setting]));
}

/** Muster serves without Redis, so its absence would otherwise go unseen. */
export async function requireRedis(): Promise<void> {
  const redis = new Redis(REDIS_URL, { lazyConnect: true, retryStrategy: () => null }).on('error', () => {});
  await redis.connect().catch((cause) => {
    throw new Error('Cannot reach Redis. Start it, or set TEST_REDIS_URL.', { cause });
  });
  await redis.quit();
}
