import { Browser } from '../../support/browser.ts';
import { summaryOf } from '../replica.ts';
import { authorize, clientCredentials, core, redeem, refresh, untilAcknowledged, userinfo } from '../requests.ts';

const SLOWEST_REFUSAL = 10_000;

/** While PostgreSQL is down, asks each replica for everything that it could issue, beside the rest of the load. */
export async function refusalsInOutage(cluster) {
  const { tenant } = cluster;
  const [app, machine, browser] = [await tenant.app(), await tenant.app({ type: 'm2m' }), new Browser()];
  const tokens = await app.signIn(await tenant.user(), {}, browser);
  const outages = [];

  return {
    promise: 'While PostgreSQL is down, every answer is 503 and nothing is issued',
    // This also keeps the issuer and its client cached, which is when a replica could best issue unaided.
    workers: [(turn) => untilAcknowledged(cluster, turn, clientCredentials(tenant, machine))],
    /** Holds PostgreSQL down until every probe has its answer, and `meanwhile` is done. */
    async withoutPostgres(mode, meanwhile) {
      const { code } = (await untilAcknowledged(cluster, 0, authorize(tenant, app, browser))).body;
      const probes = [
        clientCredentials(tenant, machine),
        redeem(tenant, app, code),
        refresh(tenant, app, tokens),
        authorize(tenant, app, browser),
        userinfo(tenant, tokens),
        core(tenant, 'GET', '/organizations'),
        core(tenant, 'POST', '/organizations', {}),
        (replica) => replica.send('GET', '/readyz'),
      ];
      await cluster.postgres.stop(mode);
      const from = performance.now();
      await Promise.all(cluster.replicas.flatMap((replica) => probes.map((probe) => probe(replica))));
      await meanwhile();
      outages.push({ from, until: performance.now() });
      await cluster.postgres.start();
    },
    verdict() {
      const inOutage = ({ startedAt, endedAt, killed }) =>
        !killed && outages.some(({ from, until }) => startedAt >= from && endedAt <= until);
      const answers = cluster.answers.filter(inOutage);
      const slowest = answers.reduce((most, { startedAt, endedAt }) => Math.max(most, endedAt - startedAt), 0);
      const onEach = cluster.replicas.map(({ name, answers }) => [`on ${name}`, answers.filter(inOutage).length]);
      return {
        checked: { outages: outages.length, ...Object.fromEntries(onEach) },
        note: `the slowest took ${Math.round(slowest)} ms`,
        problems: [
          ...answers.filter(({ status }) => status !== 503).map(summaryOf),
          ...(slowest > SLOWEST_REFUSAL ? [`a refusal took more than ${SLOWEST_REFUSAL} ms`] : []),
        ],
      };
    },
  };
}
