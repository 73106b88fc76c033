import { runLoad } from '../load/run.ts';
import { clientCredentials, refreshes, signIns } from '../load/scenarios.ts';
import { CONNECTIONS } from '../load/target.ts';
import { figure } from '../support/figures.ts';
import type { Item } from './stage.ts';

const KEPT_WITH_MORE_CONNECTIONS = 0.9;
const OVERLOAD_CONNECTIONS = 2000;
const QUICK_MS = 1000;
const FLOOD_CONNECTIONS = 128;
/** The flood may take its fair half of the cores, and the generator needs some to make it. */
const KEPT_IN_FLOOD = 0.33;

export const moreConnections: Item = async (stage) => {
  const { target } = await stage.seeded();
  const many = await refreshes('RS256')(target, 10 * CONNECTIONS);
  const usual = { ...many, steps: many.steps.slice(0, CONNECTIONS) };
  await stage.warm(usual);
  const promise = `At ${many.steps.length} connections refresh keeps its speed at ${CONNECTIONS}`;
  return [await stage.keeps(promise, KEPT_WITH_MORE_CONNECTIONS, usual, many)];
};

export const overload: Item = async (stage) => {
  const { seconds, rounds } = stage.options;
  const { target } = await stage.seeded();
  const usual = await clientCredentials('RS256')(target, CONNECTIONS);
  await stage.warm(usual);
  const during = await runLoad(await clientCredentials('RS256')(target, OVERLOAD_CONNECTIONS), seconds * rounds);
  const after = await runLoad(usual, seconds);
  return [
    {
      promise: `At ${figure(OVERLOAD_CONNECTIONS)} connections it answers 503 or 429 quickly (p99 within ${QUICK_MS} ms)`,
      figure:
        `${figure(during.refused)} refused, p99 in ms ${figure(during.refusalP99Ms)}; ${figure(during.perSecond)} ` +
        `served a second, p99 in ms ${figure(during.p99Ms)}; afterwards ${figure(after.perSecond)} a second`,
      holds: during.refusalP99Ms <= QUICK_MS && during.perSecond > 0 && after.perSecond > 0,
      data: { during, after },
    },
  ];
};

export const signInFlood: Item = async (stage) => {
  const { seconds, rounds } = stage.options;
  const { target } = await stage.seeded();
  const load = await refreshes('RS256')(target, CONNECTIONS);
  await stage.warm(load);
  const alone = await runLoad(load, seconds);
  const flooding = await signIns(target, FLOOD_CONNECTIONS);
  const [flood, during] = await Promise.all([runLoad(flooding, seconds * rounds), runLoad(load, seconds * rounds)]);
  const kept = during.perSecond / alone.perSecond;
  return [
    {
      promise: `${FLOOD_CONNECTIONS} connections of sign-ins do not starve refreshes (at least ${KEPT_IN_FLOOD} ×)`,
      figure:
        `${kept.toFixed(2)} ×: ${figure(during.perSecond)} a second against ${figure(alone.perSecond)}, ` +
        `p99 ${figure(during.p99Ms)} ms, ${during.refused} refused; ` +
        `${figure(flood.perSecond)} sign-ins a second, ${flood.refused} refused`,
      holds: kept >= KEPT_IN_FLOOD,
      data: { alone, during, flood },
    },
  ];
};
