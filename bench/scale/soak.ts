import { runLoad } from '../load/run.ts';
import { clientCredentials, refreshes } from '../load/scenarios.ts';
import { CONNECTIONS } from '../load/target.ts';
import { createClient } from '../servers/muster-api.ts';
import { sql } from '../support/database.ts';
import { figure, median, range, sum } from '../support/figures.ts';
import type { Item } from './stage.ts';

const WINDOWS = 20;
const LIFETIMES = { access_token_ttl: 5, refresh_token_ttl: 20 };
const MACHINE_CONNECTIONS = 4;
const KEPT_THROUGHPUT = 0.9;
const MOST_MEMORY_GROWTH = 1.1;
const MOST_LAG_SECONDS = 30;

const UNSWEPT = `
  SELECT count(*)::int AS rows, coalesce($1::bigint - min(expires_at), 0)::float / 1000 AS lag FROM (
    SELECT expires_at FROM access_tokens WHERE expires_at <= $1
    UNION ALL SELECT expires_at FROM single_use_tokens WHERE expires_at <= $1) expired`;

interface Sample {
  perSecond: number;
  residentMb: number;
  unsweptRows: number;
  lagSeconds: number;
}

export const soak: Item = async (stage) => {
  const { soakSeconds } = stage.options;
  const { muster, target } = await stage.seeded();
  const shortLived = {
    ...target,
    apps: { ...target.apps, RS256: await createClient(muster.core, 'web', 'RS256', LIFETIMES) },
    machines: { ...target.machines, RS256: await createClient(muster.core, 'm2m', 'RS256', LIFETIMES) },
  };
  const people = await refreshes('RS256')(shortLived, CONNECTIONS - MACHINE_CONNECTIONS);
  const machines = await clientCredentials('RS256')(shortLived, MACHINE_CONNECTIONS);
  const load = { port: people.port, steps: [...people.steps, ...machines.steps] };

  const samples: Sample[] = [];
  for (const window of range(WINDOWS)) {
    const { perSecond } = await runLoad(load, soakSeconds / WINDOWS);
    const [{ rows, lag }] = await sql(muster.databaseUrl, UNSWEPT, [Date.now()]);
    const residentMb = await muster.service.residentMb();
    samples.push({ perSecond, residentMb, unsweptRows: rows, lagSeconds: lag });
    console.log(`  ${window + 1}/${WINDOWS}: ${figure(perSecond)} a second, ${figure(residentMb)} MB, ${rows} unswept`);
  }

  // The first quarter is left out: the heap is still finding its size, and few tokens have expired.
  const quarter = (index: number, key: keyof Sample): number =>
    median(samples.slice((index * WINDOWS) / 4, ((index + 1) * WINDOWS) / 4).map((sample) => sample[key]));
  const [earlyRate, lateRate] = [quarter(1, 'perSecond'), quarter(3, 'perSecond')];
  const [earlyMb, lateMb] = [quarter(1, 'residentMb'), quarter(3, 'residentMb')];
  const worstLag = Math.max(...samples.map(({ lagSeconds }) => lagSeconds));
  const issuances = (sum(samples.map(({ perSecond }) => perSecond)) * soakSeconds) / WINDOWS;
  const longEnoughToTell = soakSeconds >= LIFETIMES.refresh_token_ttl + 2 * MOST_LAG_SECONDS;
  return [
    {
      promise: `Over ${soakSeconds} s throughput is level (last quarter at least ${KEPT_THROUGHPUT} × the second)`,
      figure: `${(lateRate / earlyRate).toFixed(2)} ×: ${figure(lateRate)} a second against ${figure(earlyRate)}`,
      holds: lateRate / earlyRate >= KEPT_THROUGHPUT,
      data: samples,
    },
    {
      promise: `Memory is level (last quarter at most ${MOST_MEMORY_GROWTH} × the second)`,
      figure: `${(lateMb / earlyMb).toFixed(2)} ×: ${figure(lateMb)} MB against ${figure(earlyMb)}`,
      holds: lateMb / earlyMb <= MOST_MEMORY_GROWTH,
    },
    {
      promise: `The sweeper keeps up (no token is stored ${MOST_LAG_SECONDS} s past its expiry)`,
      figure: `at most ${figure(worstLag)} s behind, over about ${figure(issuances)} issuances`,
      holds: longEnoughToTell ? worstLag <= MOST_LAG_SECONDS : undefined,
    },
  ];
};
