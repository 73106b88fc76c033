import { randomBytes } from 'node:crypto';
import pg from 'pg';

/** A new database beside the one named, so that a run never touches data that someone keeps. */
export async function scratchDatabase(serverUrl: string) {
  const name = `muster_conformance_${randomBytes(6).toString('hex')}`;
  async function execute(statement: string) {
    const client = new pg.Client(serverUrl);
    await client.connect();
    await client.query(statement).finally(() => client.end());
  }
  await execute(`CREATE DATABASE ${name}`);
  const url = new URL(serverUrl);
  url.pathname = `/${name}`;
  return { url: url.href, drop: () => execute(`DROP DATABASE ${name} WITH (FORCE)`) };
}
