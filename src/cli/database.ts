import { join } from 'node:path';
import { restoreBackup, writeBackup } from '../platform/backup.ts';
import { openDatabase } from '../platform/database.ts';
import { createLog } from '../platform/log.ts';
import { type OpenPlatform, openPlatform, vaultFor } from '../platform/platform.ts';
import { resealAll } from '../platform/reseal.ts';
import { readSettings } from '../platform/settings.ts';

export async function withPlatform(use: (opened: OpenPlatform) => Promise<void>): Promise<void> {
  // No log, so that standard output holds the result alone.
  const opened = await openPlatform({ ...readSettings(process.env), logLevel: 'silent' });
  try {
    await use(opened);
  } finally {
    await opened.close();
  }
}

export function migrate(): Promise<void> {
  return withPlatform(async ({ migrated }) => {
    console.log(migrated.length > 0 ? `Applied ${migrated.join(', ')}` : 'The database is up to date.');
  });
}

export function rotateSecret(): Promise<void> {
  return withPlatform(async ({ platform }) => {
    console.log(`Sealed ${await resealAll(platform)} values anew. MUSTER_SECRET_FALLBACK can now be removed.`);
  });
}

export function backup(file: string): Promise<void> {
  return withPlatform(async ({ platform: { db, settings } }) => {
    const secret = settings.secret
      ? 'this MUSTER_SECRET'
      : `MUSTER_SECRET set to what is in ${join(settings.dataDir, 'secret')}`;
    console.log(`Wrote ${await writeBackup(db, file)} rows to ${file}. Restoring it needs ${secret}.`);
  });
}

export async function restore(file: string): Promise<void> {
  const settings = readSettings(process.env);
  const { db, close } = await openDatabase(settings, createLog('silent'));
  try {
    console.log(`Restored ${await restoreBackup(db, await vaultFor(settings), file)} rows from ${file}.`);
  } finally {
    await close();
  }
}
