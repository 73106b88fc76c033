import { refreshes, userinfo } from '../load/scenarios.ts';
import { CONNECTIONS } from '../load/target.ts';
import { figure, range } from '../support/figures.ts';
import { CURVE, curvePeople, ordinaryPeople } from './population.ts';
import type { Finding, Item } from './stage.ts';

const KEPT_WHEN_FULL = 0.8;
/** "The same", with room for the noise between rounds. */
const KEPT_WHEN_PINNED = 0.9;
const READS = Object.entries({ Refresh: refreshes('RS256'), Userinfo: userinfo });

export const fullDatabase: Item = async (stage) => {
  const { size } = stage.options;
  const [full, empty] = [await stage.seeded(), await stage.fresh()];
  const spread = { ...full.target, people: ordinaryPeople(size, size.families) };
  const repeated = { ...empty.target, people: range(size.families / CONNECTIONS).flatMap(() => empty.target.people) };
  const findings: Finding[] = [];
  for (const [name, scenario] of READS) {
    const [base, tried] = [await scenario(repeated, CONNECTIONS), await scenario(spread, CONNECTIONS)];
    for (const load of [base, tried]) await stage.warm(load);
    findings.push(await stage.keeps(`${name} keeps its speed on an empty database`, KEPT_WHEN_FULL, base, tried));
  }
  await empty.muster.service.stop();
  return findings;
};

export const curve: Item = async (stage) => {
  const { size, seconds } = stage.options;
  const { target } = await stage.seeded();
  const findings: Finding[] = [];
  for (const [name, scenario] of READS) {
    const loads = [];
    for (const held of CURVE) loads.push(await scenario({ ...target, people: curvePeople(size, held) }, CONNECTIONS));
    for (const load of loads.slice(0, 1)) await stage.warm(load);
    const data = (await stage.alternate(loads, seconds / 2)).map((point, index) => ({ held: CURVE[index], ...point }));
    findings.push({
      promise: `${name}, by organizations a user`,
      figure: data.map(({ held, perSecond }) => `${held}: ${figure(perSecond)} a second`).join('; '),
      data,
    });
  }
  return findings;
};

export const pinned: Item = async (stage) => {
  const { target } = await stage.seeded();
  const findings: Finding[] = [];
  for (const [name, scenario] of READS) {
    const loadAt = (held: number) =>
      scenario({ ...target, people: curvePeople(stage.options.size, held, true) }, CONNECTIONS);
    const [one, thousand] = [await loadAt(1), await loadAt(1000)];
    await stage.warm(one);
    const promise = `${name} of a pinned token is as fast at 1,000 organizations as at 1`;
    findings.push(await stage.keeps(promise, KEPT_WHEN_PINNED, one, thousand));
  }
  return findings;
};
