import { type Load, type Round, runLoad } from '../load/run.ts';
import { CONNECTIONS, type Target } from '../load/target.ts';
import type { Setting } from '../servers/contender.ts';
import { installMuster, type Muster } from '../servers/muster.ts';
import { median, range } from '../support/figures.ts';
import { ordinaryPeople, type Size } from './population.ts';
import { seed } from './seed.ts';

export interface Running {
  muster: Muster;
  target: Target;
}

export interface Finding {
  promise: string;
  figure: string;
  /** Absent for a figure that is only shown. */
  holds?: boolean;
  data?: unknown;
}

export type Item = (stage: Stage) => Promise<Finding[]>;

interface Options extends Setting {
  size: Size;
  seconds: number;
  rounds: number;
  warmSeconds: number;
  soakSeconds: number;
}

/** What the items share. The seed is made when the first of them asks for it. */
export class Stage {
  readonly options: Options;
  census: Record<string, number> | undefined;
  #seeded: Promise<Running> | undefined;

  constructor(options: Options) {
    this.options = options;
  }

  async fresh(): Promise<Running> {
    const muster = await installMuster(this.options);
    await muster.service.start();
    return { muster, target: await muster.populate() };
  }

  seeded(): Promise<Running> {
    this.#seeded ??= this.fresh().then(async ({ muster, target }) => {
      const { size } = this.options;
      this.census = await seed(muster, target, size);
      return { muster, target: { ...target, people: ordinaryPeople(size, CONNECTIONS) } };
    });
    return this.#seeded;
  }

  async warm(load: Load): Promise<void> {
    await runLoad(load, this.options.warmSeconds);
  }

  /** The median rate and p99 of each load. They take turns, so that a slow spell of the machine falls on all. */
  async alternate(loads: Load[], seconds = this.options.seconds) {
    const results = loads.map((load) => ({ load, rounds: [] as Round[] }));
    for (const _ of range(this.options.rounds)) {
      for (const { load, rounds } of results) rounds.push(await runLoad(load, seconds));
    }
    return results.map(({ rounds }) => ({
      perSecond: median(rounds.map(({ perSecond }) => perSecond)),
      p99Ms: median(rounds.map(({ p99Ms }) => p99Ms)),
      rounds,
    }));
  }

  /** Whether `tried` keeps `least` of the rate of `base`. */
  async keeps(promise: string, least: number, base: Load, tried: Load): Promise<Finding> {
    const data = await this.alternate([base, tried]);
    const [before = 0, after = 0] = data.map(({ perSecond }) => perSecond);
    return {
      promise: `${promise} (at least ${least} ×)`,
      figure: `${(after / before).toFixed(2)} ×: ${Math.round(after)} a second against ${Math.round(before)}`,
      holds: before > 0 && after / before >= least,
      data,
    };
  }
}
