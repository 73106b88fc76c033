import { setTimeout as sleep } from 'node:timers/promises';
import { createVerifier } from '../../../src/sdk/verify/index.ts';
import { eventually } from '../../support/wait.ts';
import { clientCredentials, core, untilAcknowledged } from '../requests.ts';

const CUT_OFF_AFTER = 4;
const PATIENCE = 60_000;

/** Suspends an organization under a verifier that cannot introspect, and watches what it makes of one token. */
export async function liveVerifier(cluster) {
  const { tenant, replicas } = cluster;
  const agent = await tenant.agent();
  const org = await tenant.orgOf(agent);
  let calls = 0;
  const verifier = createVerifier({
    issuer: tenant.issuerUrl,
    audience: agent.id,
    client: await tenant.core.ok.post('/clients', { name: 'API', type: 'm2m', scopes: ['ssf.manage'] }),
    live: { cutOffAfter: CUT_OFF_AFTER, fallback: 'refuse' },
    // As through a load balancer that has yet to notice any fault.
    fetch: (url, request) => fetch(url.replace(replicas[0].url, cluster.replica(calls++).url), request),
    onError: () => checked['failed calls']++,
  });
  const checked = { suspensions: 0, reactivations: 0, 'failed calls': 0 };
  const problems = [];
  await verifier.ready();

  // Undefined while the verifier is cut off, and says so.
  const callerOf = (token) =>
    verifier.verify(token).catch((error) => (error.status === 503 ? undefined : Promise.reject(error)));

  async function worker(turn) {
    const setStatus = (status) => untilAcknowledged(cluster, turn, core(tenant, 'PATCH', org.path, { status }));
    await setStatus('active');
    const token = (await untilAcknowledged(cluster, turn + 1, clientCredentials(tenant, agent))).body.access_token;
    checked.reactivations++;
    if ((await callerOf(token))?.can(org.id) === false) problems.push('A token from after a reactivation was refused');

    await setStatus('suspended');
    const acknowledged = performance.now();
    const isOutdated = async () => {
      const late = performance.now() - acknowledged;
      const caller = await callerOf(token);
      if (caller?.can(org.id) && late > CUT_OFF_AFTER * 1000)
        throw new Error(`a token was honoured ${Math.round(late)} ms after the suspension`);
      return caller?.outdated.includes(org.id);
    };
    await eventually(isOutdated, 'the suspension to reach the verifier', PATIENCE);
    checked.suspensions++;
    await sleep(100);
  }

  return {
    promise: 'A verifier hears of every suspension, and refuses while it is cut off',
    workers: [worker],
    async verdict() {
      await verifier.close();
      return { checked, problems };
    },
  };
}
