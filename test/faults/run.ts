import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { liveClaims } from './checks/claims.ts';
import { cleanConnections } from './checks/connections.ts';
import { deliveredEvents } from './checks/events.ts';
import { refusalsInOutage } from './checks/outage.ts';
import { recovery } from './checks/recovery.ts';
import { lastingRevocations } from './checks/revocations.ts';
import { steadyService } from './checks/service.ts';
import { singleUse } from './checks/single-use.ts';
import { liveVerifier } from './checks/verifier.ts';
import { wholeChanges } from './checks/whole.ts';
import { acknowledgedWrites } from './checks/writes.ts';
import { Cluster } from './cluster.ts';
import { faultsFor } from './faults.ts';
import { startLoad } from './load.ts';

const SHOWN_PROBLEMS = 5;

const { values: options } = parseArgs({
  options: {
    short: { type: 'boolean' },
    pgbouncer: { type: 'boolean' },
    seed: { type: 'string', default: String(randomInt(1_000_000)) },
  },
});
// The long run can refuse a delivery three times, and the next attempt then comes two minutes later.
const pace = options.short
  ? { calm: 1000, deliveries: 25_000, limit: 180_000 }
  : { calm: 4000, deliveries: 150_000, limit: 720_000 };

const say = (text) => console.log(`${(performance.now() / 1000).toFixed(1).padStart(5)} s  ${text}`);

async function run(cluster) {
  say(`the points of stalls and cuts are those of --seed ${options.seed}`);
  await cluster.start(options);
  const writes = acknowledgedWrites(cluster);
  const checks = {
    writes,
    events: await deliveredEvents(cluster, writes.expectedEvents, pace.deliveries),
    whole: wholeChanges(cluster),
    revocations: await lastingRevocations(cluster),
    connections: cleanConnections(cluster),
    claims: await liveClaims(cluster),
    verifier: await liveVerifier(cluster),
    singleUse: await singleUse(cluster),
    outage: await refusalsInOutage(cluster),
    recovery: await recovery(cluster),
    service: steadyService(cluster),
  };
  say(`two replicas are under load${options.pgbouncer ? ', behind PgBouncer' : ''}`);
  const stopLoad = startLoad(Object.values(checks));
  for (const { name, inflict, stopsPostgres } of faultsFor(cluster, checks, options)) {
    await sleep(pace.calm);
    say(name);
    const step = async () => {
      await inflict();
      await checks.recovery.after(name);
      await checks.connections.after(name);
    };
    await (stopsPostgres ? checks.service.excusing(step) : step());
  }
  await sleep(pace.calm);
  const workerFailures = await stopLoad();
  say('the load has ended\n');
  let passed = true;
  for (const [check, failures] of workerFailures) if (!(await report(check, failures))) passed = false;
  return passed;
}

async function report(check, workerFailures) {
  let verdict;
  try {
    verdict = await check.verdict();
  } catch (error) {
    verdict = { checked: {}, problems: [`It could not be checked: ${error.message}`] };
  }
  const counts = Object.entries(verdict.checked);
  const unchecked = counts.filter(([, count]) => count === 0).map(([what]) => `Nothing to check: 0 ${what}`);
  const problems = [...unchecked, ...workerFailures, ...verdict.problems];
  const facts = [...counts.map(([what, count]) => `${count} ${what}`), verdict.note].filter(Boolean);
  console.log(`${problems.length === 0 ? 'ok  ' : 'FAIL'}  ${check.promise} (${facts.join(', ')})`);
  for (const problem of problems.slice(0, SHOWN_PROBLEMS)) console.log(`        ${problem.slice(0, 800)}`);
  if (problems.length > SHOWN_PROBLEMS) console.log(`        and ${problems.length - SHOWN_PROBLEMS} more`);
  return problems.length === 0;
}

const cluster = new Cluster();
// However the run ends, its servers end with it.
const cutShort = new Promise((_, reject) => {
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => reject(new Error(`Stopped by ${signal}`)));
  process.on('uncaughtException', reject);
  setTimeout(() => reject(new Error(`Not done within ${pace.limit / 1000} seconds`)), pace.limit);
});
const passed = await Promise.race([run(cluster), cutShort]).catch((error) => console.error(error));
await cluster.stop();
console.log();
say(passed ? 'passed' : `failed, with --seed ${options.seed}`);
process.exit(passed ? 0 : 1);
