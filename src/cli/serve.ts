import cluster from 'node:cluster';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { firstIssuer, type Issuer, inIssuer, issuerUrl } from '../model/issuers/model.ts';
import { initialize } from '../model/lifecycle/accounts.ts';
import type { Platform } from '../platform/platform.ts';
import type { Settings } from '../platform/settings.ts';
import { reading, transact } from '../platform/work.ts';
import { favourMainThread } from '../server/runtime.ts';
import { startServer } from '../server/server.ts';
import { hasOperator, welcomeLink } from '../web/console/operators.ts';

export async function serve(settings: Settings): Promise<void> {
  if (settings.workers > 1 && cluster.isPrimary)
    return (await import('../server/workers.ts')).superviseWorkers(settings);
  let firstStart = false;
  const { platform, port, stop } = await startServer(process.env, async (opened) => {
    if (!opened.settings.databaseUrl) firstStart = await initializeEmbedded(opened);
  });
  favourMainThread();
  const stopped = new Promise((resolve) => process.on('SIGTERM', resolve).on('SIGINT', resolve));
  const { url, databaseUrl } = platform.settings;
  const credentials = firstStart ? credentialsFile(platform) : undefined;
  platform.log.info({ url, port, database: databaseUrl ? 'postgresql' : 'embedded', credentials }, 'listening');
  // Standard output is for the JSON log; this is for a person.
  if ((cluster.worker?.id ?? 1) === 1) console.error(await greeting(platform, firstStart));
  process.send?.('ready');
  await stopped;
  platform.log.info('stopping');
  await stop();
}

function credentialsFile({ settings }: Platform): string {
  return join(settings.dataDir, 'credentials.json');
}

async function initializeEmbedded(platform: Platform): Promise<boolean> {
  const credentials = await initialize(platform, (made) =>
    writeFile(credentialsFile(platform), `${JSON.stringify(made, null, 2)}\n`, { mode: 0o600, flush: true }),
  );
  return credentials !== undefined;
}

async function greeting(platform: Platform, firstStart: boolean): Promise<string> {
  const { settings, db } = platform;
  const issuer = await firstIssuer(db);
  const lines = [`Muster is running at ${settings.url}`, ''];
  if (issuer)
    lines.push(`  Console         ${settings.url}/console`, `  Issuer          ${issuerUrl(settings, issuer.id)}`);
  if (firstStart) lines.push(`  Management key  ${credentialsFile(platform)}`);
  lines.push(`  API reference   ${settings.url}/docs`, '', ...(await nextStep(platform, issuer)));
  if (!settings.databaseUrl)
    lines.push('The embedded database is for trying things out. In production, set DATABASE_URL.');
  return `\n${lines.join('\n')}\n`;
}

// In production this output may be collected with the log, so the link is printed only on the embedded database.
async function nextStep(platform: Platform, issuer: Issuer | undefined): Promise<string[]> {
  if (!issuer) return ['Next: run "muster init" with the same settings, to make the first issuer and key.'];
  if (await hasOperator(inIssuer(reading(platform), issuer))) return [];
  if (platform.settings.databaseUrl) return ['Next: run "muster operators add EMAIL", to get into the console.'];
  const link = await transact(platform, (work) => welcomeLink(inIssuer(work, issuer)));
  return ['Next: open this link to become the first operator. It works once, within 24 hours.', '', `  ${link}`, ''];
}
