import { sql } from '../../support/needs.ts';
import { unique } from '../../support/tenant.ts';
import { succeeded } from '../replica.ts';
import { core, untilAcknowledged } from '../requests.ts';

const STORED = `
  SELECT id, status,
    (SELECT count(*)::int FROM events WHERE org_id = o.id AND type = 'organization.created') AS created,
    (SELECT count(*)::int FROM events WHERE org_id = o.id AND type = 'organization.suspended') AS events,
    (SELECT count(*)::int FROM signals WHERE org_id = o.id AND reason = 'organization_suspended') AS signals
  FROM organizations o WHERE name LIKE 'Whole-%'`;

/** Makes organizations and suspends each once. Whatever the answer was, all of a change is stored or none of it. */
export function wholeChanges(cluster) {
  const { tenant } = cluster;
  const acknowledged = [];

  const suspending = (persists) => async (turn) => {
    const create = (replica) => core(tenant, 'POST', '/organizations', { name: unique('Whole') })(replica);
    const { id } = (await untilAcknowledged(cluster, turn, create)).body.data;
    const suspend = core(tenant, 'PATCH', `/organizations/${id}`, { status: 'suspended' });
    const answer = await (persists ? untilAcknowledged(cluster, turn, suspend) : suspend(cluster.replica(turn)));
    if (succeeded(answer)) acknowledged.push(id);
  };

  return {
    promise: 'Every change has its event and its signal, once',
    workers: [suspending(true), suspending(false)],
    async verdict() {
      const stored = await sql(cluster.postgres.url, STORED);
      const suspended = new Set(stored.filter(({ status }) => status === 'suspended').map(({ id }) => id));
      const isWhole = ({ id, created, events, signals }) =>
        created === 1 && events === signals && events === (suspended.has(id) ? 1 : 0);
      return {
        checked: { organizations: stored.length, suspensions: acknowledged.length },
        problems: [
          ...stored.filter((org) => !isWhole(org)).map((org) => `Part of a change: ${JSON.stringify(org)}`),
          ...acknowledged.filter((id) => !suspended.has(id)).map((id) => `${id} was suspended, and does not show it`),
        ],
      };
    },
  };
}
