import { type Load, type Round, runLoad } from '../load/run.ts';
import type { Scenario } from '../load/scenarios.ts';
import { CONNECTIONS, type Target } from '../load/target.ts';
import type { Installed } from '../servers/contender.ts';
import { figure, median, range, sum } from '../support/figures.ts';
import { type WarmUp, type WarmUpPlan, warmUp } from './warm-up.ts';

export interface Plan {
  scenarios: [string, Scenario][];
  seconds: number;
  rounds: number;
  starts: number;
  warmUp: WarmUpPlan;
}

type Summary = ReturnType<typeof summarize>;

export interface Measured {
  version: string;
  passwordHash: string;
  startSeconds: { median: number; each: number[] };
  warmUp: WarmUp;
  scenarios: Record<string, Summary>;
  residentMb: number;
}

export async function measure({ service, version, populate }: Installed, plan: Plan): Promise<Measured> {
  const starts: number[] = [];
  for (const _ of range(plan.starts)) starts.push(await service.start());
  const target = await populate();
  const runners = [];
  for (const [name, scenario] of plan.scenarios) {
    runners.push({ name, run: await runnerFor(target, scenario), rounds: [] as Round[] });
  }
  const rates = runners.map(({ run }) => {
    return async (seconds: number) => (await run(seconds)).perSecond;
  });
  const warmed = await warmUp(rates, plan.warmUp);
  // Scenarios alternate, so that a slow spell of the machine widens each spread and does not move one median.
  for (const round of range(plan.rounds)) {
    for (const { name, run, rounds } of runners) {
      const result = await run(plan.seconds);
      rounds.push(result);
      console.log(`  ${name}, round ${round + 1}: ${figure(result.perSecond)} a second`);
    }
  }
  return {
    version,
    passwordHash: target.passwordHash,
    startSeconds: { median: median(starts), each: starts },
    warmUp: warmed,
    scenarios: Object.fromEntries(runners.map(({ name, rounds }) => [name, summarize(rounds)])),
    residentMb: await service.residentMb(),
  };
}

async function runnerFor(target: Target, scenario: Scenario): Promise<(seconds: number) => Promise<Round>> {
  const kept: Load | undefined = target.forgetsIdleTokens ? undefined : await scenario(target, CONNECTIONS);
  return async (seconds) => runLoad(kept ?? (await scenario(target, CONNECTIONS)), seconds);
}

function summarize(rounds: Round[]) {
  const rates = rounds.map(({ perSecond }) => perSecond);
  return {
    median: median(rates),
    least: Math.min(...rates),
    most: Math.max(...rates),
    p99Ms: median(rounds.map(({ p99Ms }) => p99Ms)),
    refused: sum(rounds.map(({ refused }) => refused)),
    generatorCpu: median(rounds.map(({ generatorCpu }) => generatorCpu)),
    rounds,
  };
}
