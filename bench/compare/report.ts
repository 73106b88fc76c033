import { figure, table } from '../support/figures.ts';
import type { Measured } from './measure.ts';
import { type Comparison, comparisons, type Results, SERVER_NAMES, type Server } from './measures.ts';

const ratio = (value: number): string => (Number.isNaN(value) ? '' : `${value.toFixed(2)} ×`);

function verdict({ toKeycloak, lowerIsBetter }: Comparison, goal: number | undefined): string {
  if (goal === undefined || Number.isNaN(toKeycloak)) return '';
  return `${goal} ×: ${(lowerIsBetter ? toKeycloak <= goal : toKeycloak >= goal) ? 'met' : 'MISSED'}`;
}

export function report(results: Results): string {
  const servers = Object.entries(results) as [Server, Measured][];
  const details = table([
    ['Server', 'Scenario', 'Median a second', 'Spread', 'p99, ms', '429 or 503', 'Generator’s share of a core'],
    ...servers.flatMap(([server, { scenarios }]) =>
      Object.entries(scenarios).map(([name, { median, least, most, p99Ms, refused, generatorCpu }]) => [
        SERVER_NAMES[server],
        name,
        figure(median),
        `${figure(least)} to ${figure(most)}`,
        figure(p99Ms),
        figure(refused),
        `${Math.round(generatorCpu * 100)}%`,
      ]),
    ),
  ]);
  const notes = servers.map(([server, { version, passwordHash, warmUp }]) => {
    const end = warmUp.stoppedRising ? 'it had stopped rising' : 'it was NOT seen to stop rising';
    const warmed = `warmed for ${Math.round(warmUp.seconds)} s (limit ${warmUp.limitSeconds} s), and ${end}`;
    return `${SERVER_NAMES[server]} (${version}): ${warmed}. Password hash: ${passwordHash}.`;
  });
  const ratios = table([
    ['', ...servers.map(([server]) => SERVER_NAMES[server]), 'To Keycloak', 'To stock', 'Must', 'Aim'],
    ...comparisons(results).map((row) => [
      row.label,
      ...servers.map(([server]) => figure(row.values[server] ?? Number.NaN)),
      ratio(row.toKeycloak),
      ratio(row.toStock),
      verdict(row, row.must),
      verdict(row, row.aim),
    ]),
  ]);
  return [details, notes.join('\n'), ratios].join('\n\n');
}
