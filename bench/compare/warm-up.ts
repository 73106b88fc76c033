import { figure, sum } from '../support/figures.ts';

export interface WarmUpPlan {
  /** How long one pass over all the scenarios takes. */
  passSeconds: number;
  /** How many passes are averaged, to be set against as many before them. */
  span: number;
  limitSeconds: number;
}

export interface WarmUp {
  seconds: number;
  limitSeconds: number;
  stoppedRising: boolean;
  /** For each pass, the rate of each scenario. */
  passes: number[][];
}

const RISE_OF_ALL = 1.02;
/** Wider, because one scenario is noisier than the mean of several. */
const RISE_OF_ONE = 1.05;

function hasStoppedRising(passes: number[][], span: number): boolean {
  if (passes.length < 2 * span) return false;
  const total = (some: number[][], scenario: number): number => sum(some.map((rates) => rates[scenario] ?? 0));
  const [latest, earlier] = [passes.slice(-span), passes.slice(-2 * span, -span)];
  const rises = (passes[0] ?? []).map((_, scenario) => total(latest, scenario) / total(earlier, scenario));
  const meanRise = Math.exp(sum(rises.map(Math.log)) / rises.length);
  return meanRise < RISE_OF_ALL && rises.every((rise) => rise < RISE_OF_ONE);
}

/** Runs the scenarios in turn until they stop getting faster. Each of `runs` resolves to a rate. */
export async function warmUp(runs: ((seconds: number) => Promise<number>)[], plan: WarmUpPlan): Promise<WarmUp> {
  const { span, limitSeconds } = plan;
  const passSeconds = Math.min(plan.passSeconds, limitSeconds);
  const started = performance.now();
  const elapsed = (): number => (performance.now() - started) / 1000;
  const passes: number[][] = [];
  let stoppedRising = false;
  // A compiler can rest on a plateau and then climb again, so the first half of the limit is always used.
  while (elapsed() < limitSeconds && !(stoppedRising && elapsed() >= limitSeconds / 2)) {
    const rates: number[] = [];
    for (const run of runs) rates.push(await run(passSeconds / runs.length));
    passes.push(rates);
    stoppedRising = hasStoppedRising(passes, span);
    console.log(`  warming, ${Math.round(elapsed())} s: ${rates.map(figure).join('  ')}`);
  }
  return { seconds: elapsed(), limitSeconds, stoppedRising, passes };
}
