import { join } from 'node:path';
import { inIssuer } from '../model/issuers/model.ts';
import { type Credentials, chosenIssuer, createRecoveryKey, initialize } from '../model/lifecycle/accounts.ts';
import { normalizeEmail } from '../platform/addresses.ts';
import { restoreBackup, writeBackup } from '../platform/backup.ts';
import { openDatabase } from '../platform/database.ts';
import { createLog } from '../platform/log.ts';
import { type OpenPlatform, openPlatform, vaultFor } from '../platform/platform.ts';
import { resealAll } from '../platform/reseal.ts';
import { readSettings } from '../platform/settings.ts';
import { SetupError } from '../platform/setup-error.ts';
import { transact } from '../platform/work.ts';
import { makeOperator } from '../web/console/operators.ts';

interface Output {
  json?: boolean;
}

export async function withPlatform(use: (opened: OpenPlatform) => Promise<void>): Promise<void> {
  // No log, so that standard output holds the result alone.
  const opened = await openPlatform({ ...readSettings(process.env), logLevel: 'silent' });
  try {
    await use(opened);
  } finally {
    await opened.close();
  }
}

function print(credentials: Credentials, { json }: Output): void {
  const lines = Object.entries(credentials).map(([name, value]) => `${name.padEnd(12)}${value}`);
  console.log(
    json ? JSON.stringify(credentials) : `${lines.join('\n')}\n\nKeep key_secret now: it is not shown again.`,
  );
}

export function init(output: Output): Promise<void> {
  return withPlatform(async ({ platform }) => {
    const credentials = await initialize(platform);
    if (!credentials) throw new SetupError('Muster is already initialized. For a new key, run "muster keys create".');
    print(credentials, output);
  });
}

export function createKey(output: Output): Promise<void> {
  return withPlatform(async ({ platform }) => print(await createRecoveryKey(platform), output));
}

export function migrate(): Promise<void> {
  return withPlatform(async ({ migrated }) => {
    console.log(migrated.length > 0 ? `Applied ${migrated.join(', ')}` : 'The database is up to date.');
  });
}

export function addOperator(typed: string, options: { issuer?: string }): Promise<void> {
  const email = normalizeEmail(typed);
  if (!email) throw new SetupError(`"${typed}" is not an email address.`);
  return withPlatform(async ({ platform }) => {
    const issuer = await chosenIssuer(platform, options.issuer);
    const link = await transact(platform, (work) => makeOperator(inIssuer(work, issuer), email));
    console.log(`${email} is an operator. This link sets their password, once, within 24 hours:\n\n${link}`);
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
