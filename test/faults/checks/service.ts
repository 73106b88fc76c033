import { setTimeout as sleep } from 'node:timers/promises';
import { summaryOf } from '../replica.ts';
import { clientCredentials, core, untilAcknowledged, untilDecided } from '../requests.ts';

/** Losing Redis, the receiver or the other replica is no reason to refuse anyone. */
export function steadyService(cluster) {
  const { tenant, replicas } = cluster;
  const excused = [];

  // Most requests never wait for Redis. A client's first token does, to be counted, and so does its deletion.
  async function waitForRedis(turn) {
    const create = core(tenant, 'POST', '/clients', { name: 'Brief', type: 'm2m' });
    const client = (await untilAcknowledged(cluster, turn, create)).body.data;
    await untilAcknowledged(cluster, turn, clientCredentials(tenant, { client }));
    await untilDecided(cluster, turn, core(tenant, 'DELETE', `/clients/${client.id}`));
    await sleep(100);
  }

  return {
    promise: 'No answer is a 500, and none is 503 or missing without cause',
    workers: [waitForRedis],
    /** A 503 is in order from the start of this step until its end. */
    async excusing(step) {
      const from = performance.now();
      await step();
      excused.push({ from, until: performance.now() });
    },
    verdict() {
      const isExcused = ({ startedAt, endedAt }) =>
        excused.some(({ from, until }) => endedAt > from && startedAt < until);
      const isWrong = (answer) =>
        answer.status === 503 ? !isExcused(answer) : answer.status >= 500 || (answer.status === 0 && !answer.killed);
      return {
        checked: Object.fromEntries(replicas.map(({ name, answers }) => [`on ${name}`, answers.length])),
        problems: replicas.flatMap((replica) =>
          replica.answers.filter(isWrong).map((answer) => `${summaryOf(answer)} ${replica.logOf(answer) ?? ''}`),
        ),
      };
    },
  };
}
