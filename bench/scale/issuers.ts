import { runLoad, type Step } from '../load/run.ts';
import { clientCredentialsStep, dealOut } from '../load/scenarios.ts';
import { CONNECTIONS } from '../load/target.ts';
import type { Muster } from '../servers/muster.ts';
import { type Api, createClient } from '../servers/muster-api.ts';
import { figure, range } from '../support/figures.ts';
import type { Item } from './stage.ts';

const MOST_GROWTH = 1.25;
const MADE_AT_ONCE = 4;
const MOST_ROUNDS = 20;

/** Through the API, because a signing key is sealed to its row and cannot be copied. */
async function newIssuerStep({ account }: Muster, name: string): Promise<Step> {
  const issuer = await account<{ id: string; issuer_url: string }>('POST', '/issuers', { name });
  const core: Api = (method, path, body) => account(method, `/issuers/${issuer.id}${path}`, body);
  return clientCredentialsStep(new URL(`${issuer.issuer_url}/token`), await createClient(core, 'm2m', 'RS256'));
}

export const manyIssuers: Item = async (stage) => {
  const { size, seconds, rounds } = stage.options;
  const { muster, target } = await stage.fresh();
  const steps: Step[] = [];
  const unmade = range(size.issuers);
  const make = async (): Promise<void> => {
    while (unmade.length > 0) steps.push(await newIssuerStep(muster, `Issuer ${unmade.pop()}`));
  };
  await Promise.all(range(MADE_AT_ONCE).map(make));
  // Afresh, so that what is measured is serving them and not making them.
  await muster.service.start();

  const serve = async (issuers: number) => {
    const unserved = new Set(steps.slice(0, issuers));
    const noted = [...unserved].map((step): Step => {
      return (connection) => step(connection).then(() => void unserved.delete(step));
    });
    const load = dealOut(target.endpoints.port, noted, CONNECTIONS);
    let perSecond = 0;
    for (let round = 0; round < rounds || unserved.size > 0; round++) {
      if (round >= rounds + MOST_ROUNDS) throw new Error(`${unserved.size} issuers were never served`);
      ({ perSecond } = await runLoad(load, seconds));
    }
    return { issuers, perSecond, residentMb: await muster.service.residentMb() };
  };
  const [one, quarter, all] = [await serve(1), await serve(size.issuers / 4), await serve(size.issuers)];
  await muster.service.stop();
  const data = [one, quarter, all];
  return [
    {
      promise: `With ${figure(size.issuers)} issuers in use memory is bounded (at most ${MOST_GROWTH} × that with a quarter)`,
      figure: data
        .map(
          ({ issuers, residentMb, perSecond }) => `${issuers}: ${figure(residentMb)} MB, ${figure(perSecond)} a second`,
        )
        .join('; '),
      holds: all.residentMb <= MOST_GROWTH * quarter.residentMb,
      data,
    },
  ];
};
