import { eventually } from '../../support/wait.ts';
import { succeeded } from '../replica.ts';
import { clientCredentials } from '../requests.ts';

const PATIENCE = 15_000;

/** After each fault both replicas must issue again and be back on Redis, with no help. */
export async function recovery(cluster) {
  const { tenant, replicas, redis } = cluster;
  const issue = clientCredentials(tenant, await tenant.app({ type: 'm2m' }));
  const serves = async (replica) => succeeded(await replica.send('GET', '/readyz')) && succeeded(await issue(replica));
  const durations = [];
  const problems = [];

  return {
    promise: 'Both replicas recover by themselves',
    async after(fault) {
      const from = performance.now();
      const waits = [
        ...replicas.map((replica) => eventually(() => serves(replica), `${replica.name} to serve`, PATIENCE)),
        eventually(async () => (await redis.subscribers()) >= replicas.length, 'both to be on Redis', PATIENCE),
      ];
      await Promise.all(waits.map((wait) => wait.catch((error) => problems.push(`${fault}: ${error.message}`))));
      durations.push(performance.now() - from);
    },
    verdict: () => ({
      checked: { faults: durations.length },
      note: `the slowest took ${Math.round(Math.max(...durations))} ms`,
      problems,
    }),
  };
}
