import { everyPage, unique } from '../../support/tenant.ts';
import { core, untilAcknowledged } from '../requests.ts';

const WRITERS = 3;
const keyStillRunning = ({ status, text }) => status === 409 && text.includes('still running');

/** Makes users and changes each once, and at the end reads them all back. */
export function acknowledgedWrites(cluster) {
  const { tenant } = cluster;
  const created = [];
  const updated = [];

  async function write(turn) {
    const email = `${unique(`writer-${turn}`)}@example.com`;
    // With the key, a retry of a create that did commit must get the first answer, not a conflict.
    const create = core(tenant, 'POST', '/users', { email }, { 'idempotency-key': email });
    const { id } = (await untilAcknowledged(cluster, turn, create, keyStillRunning)).body.data;
    created.push({ id, email });
    await untilAcknowledged(cluster, turn + 1, core(tenant, 'PATCH', `/users/${id}`, { metadata: { turn } }));
    updated.push({ id, turn });
  }

  return {
    promise: 'No acknowledged write is lost',
    workers: Array(WRITERS).fill(write),
    expectedEvents: () => [
      ...created.map(({ id }) => `user.created ${id}`),
      ...updated.map(({ id }) => `user.updated ${id}`),
    ],
    async verdict() {
      const stored = new Map((await everyPage(tenant.core, '/users')).map((user) => [user.id, user]));
      const lostCreates = created.filter(({ id, email }) => stored.get(id)?.email !== email);
      const lostUpdates = updated.filter(({ id, turn }) => stored.get(id)?.metadata.turn !== turn);
      return {
        checked: { creates: created.length, updates: updated.length },
        problems: [
          ...lostCreates.map(({ id }) => `${id} was created, and is gone`),
          ...lostUpdates.map(({ id }) => `${id} was updated, and does not show it`),
        ],
      };
    },
  };
}
