import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { coreApi } from './core-api.ts';
import allPlans from './plans.json' with { type: 'json' };
import { type Plan, Suite } from './suite/api.ts';
import { localCertificate } from './suite/certificates.ts';
import { configure } from './suite/configuration.ts';
import { scratchDatabase } from './suite/database.ts';
import { startMuster } from './suite/muster.ts';
import { startProxy } from './suite/proxy.ts';
import { runPlan } from './suite/run-plan.ts';

const { CONFORMANCE_URL, CONFORMANCE_TOKEN, CONFORMANCE_MUSTER_HOST, DATABASE_URL } = process.env;

/** Undone last to first, however the run ends. */
const started: (() => unknown)[] = [];

function chosenPlans(keys: string[]): [string, Plan][] {
  const unknown = keys.find((key) => !Object.hasOwn(allPlans, key));
  if (unknown) throw new Error(`There is no plan "${unknown}". Choose from ${Object.keys(allPlans).join(', ')}.`);
  return Object.entries(allPlans).filter(([key]) => keys.length === 0 || keys.includes(key));
}

async function deploy(suite: { hostname: string; certificate?: string }, logFile: string) {
  const folder = await mkdtemp(join(tmpdir(), 'muster-conformance-'));
  started.push(() => rm(folder, { recursive: true, force: true }));
  const database = DATABASE_URL ? await scratchDatabase(DATABASE_URL) : undefined;
  if (database) started.push(database.drop);
  const proxy = await startProxy(CONFORMANCE_MUSTER_HOST || 'localhost', folder);
  started.push(proxy.stop);
  const muster = await startMuster({ publicUrl: proxy.url, folder, logFile, databaseUrl: database?.url, suite });
  started.push(muster.stop);
  proxy.forwardTo(muster.port);
  return {
    issuer: muster.credentials.issuer_url,
    core: coreApi(muster.credentials, `http://127.0.0.1:${muster.port}`),
  };
}

async function run(): Promise<number> {
  const plans = chosenPlans(process.argv.slice(2));
  if (!CONFORMANCE_URL?.startsWith('https://')) {
    throw new Error('Set CONFORMANCE_URL to the https address of a running suite. See docs/conformance.md.');
  }
  const url = new URL(CONFORMANCE_URL);
  const certificate = await localCertificate(url);
  const suite = new Suite(url, certificate, CONFORMANCE_TOKEN);
  started.push(() => suite.close());
  console.log(`Suite ${await suite.version()} at ${suite.url}`);

  const logs = await mkdtemp(join(tmpdir(), 'muster-conformance-logs-'));
  const { issuer, core } = await deploy({ hostname: url.hostname, certificate }, join(logs, 'muster.log'));
  console.log(`Muster at ${issuer}, on ${DATABASE_URL ? 'PostgreSQL' : 'the embedded database'}\nLogs in ${logs}`);

  const totals: Record<string, { unexpected: number }> = {};
  for (const [key, plan] of plans) {
    const configuration = await configure(core, issuer, suite.url, plan);
    totals[key] = await runPlan(suite, { key, plan, configuration, logs });
  }
  console.table(totals);
  return Object.values(totals).some(({ unexpected }) => unexpected > 0) ? 1 : 0;
}

function report(error: Error): number {
  console.error(`conformance: ${error.message}${error.cause instanceof Error ? ` (${error.cause.message})` : ''}`);
  return 2;
}

const interrupted = new Promise<number>((resolve) => {
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => resolve(130));
});
const code = await Promise.race([run(), interrupted]).catch(report);
for (const undo of started.reverse()) await Promise.resolve(undo()).catch(report);
process.exit(code);
