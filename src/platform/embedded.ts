import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { PGlite as Engine } from '@electric-sql/pglite';
import type { PoolConfig } from 'pg';
import { lockFolder } from './folder-lock.ts';
import { newSecret } from './secrets.ts';
import { errorCode, errorMessage, SetupError } from './setup-error.ts';

export interface EmbeddedDatabase {
  poolConfig: PoolConfig;
  close(): Promise<void>;
}

// PGlite's version is exact in package.json, since another major version cannot open this one's folder.
const EMBEDDED_VERSION = '19';

/** PGlite behind the pg driver, so that everything above the pool is the code that PostgreSQL gets. */
export async function openEmbedded(dataDir: string): Promise<EmbeddedDatabase> {
  const unlock = await claimFolder(dataDir);
  const folder = join(dataDir, 'database');
  try {
    const version = (await readFile(join(folder, 'PG_VERSION'), 'utf8').catch(() => EMBEDDED_VERSION)).trim();
    if (version !== EMBEDDED_VERSION) {
      throw new SetupError(
        `The embedded database in ${folder} is of PostgreSQL ${version}, and this Muster embeds ${EMBEDDED_VERSION}. Run "muster backup" with the release that made it, and "muster restore" with this one into a new folder.`,
      );
    }
    const { PGlite } = await import('@electric-sql/pglite');
    const { createPgConfig } = await import('@electric-sql/pglite/node-postgres');
    if (!existsSync(folder)) {
      // Made aside and moved into place: a first start that is interrupted leaves no half-made database.
      const draft = `${folder}.new`;
      await rm(draft, { recursive: true, force: true });
      await (await PGlite.create(draft)).close();
      await rename(draft, folder);
    }
    const pglite = await PGlite.create(folder);
    sendStatementsWhole(pglite);
    return {
      poolConfig: { ...createPgConfig(pglite), max: 1, idleTimeoutMillis: 0, connectionTimeoutMillis: 30_000 },
      close: () => pglite.close().finally(unlock),
    };
  } catch (error) {
    await unlock();
    if (error instanceof SetupError) throw error;
    throw new SetupError(
      `The embedded database in ${folder} does not open (${errorMessage(error)}). Restore the folder, or move it away to start afresh.`,
    );
  }
}

// Parse, Bind, Describe and Execute, whose answers a client expects only after its next Sync or Flush.
const OPENING_MESSAGES = Buffer.from('PBDE');

/** PGlite's adapter enters the engine for each of a statement's five messages. A socket would carry them as one. */
function sendStatementsWhole(pglite: Engine): void {
  const run = pglite.execProtocolStream.bind(pglite);
  const held: Uint8Array[] = [];
  pglite.execProtocolStream = async (message, options) => {
    held.push(message);
    return OPENING_MESSAGES.includes(message[0] ?? 0) ? [] : run(Buffer.concat(held.splice(0)), options);
  };
}

async function claimFolder(dataDir: string): Promise<() => Promise<void>> {
  try {
    await mkdir(dataDir, { recursive: true, mode: 0o700 });
    return await lockFolder(dataDir);
  } catch (error) {
    if (error instanceof SetupError) throw error;
    throw new SetupError(`Cannot write to ${dataDir} (${errorCode(error)}). Set MUSTER_DATA_DIR to a writable folder.`);
  }
}

/** The secret of an installation that was given none. Call it with the folder locked. */
export async function generatedSecret(dataDir: string): Promise<string> {
  const file = join(dataDir, 'secret');
  if (!existsSync(file)) await writeFile(file, `${newSecret()}\n`, { mode: 0o600, flush: true });
  return (await readFile(file, 'utf8')).trim();
}
