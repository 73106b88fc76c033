import { Browser } from '../../support/browser.ts';
import { succeeded } from '../replica.ts';
import { asClient, authorize, clientCredentials, redeem, untilAcknowledged } from '../requests.ts';

/** Revokes a token on one replica, and asks the other about it at once and again when the faults are over. */
export async function lastingRevocations(cluster) {
  const { tenant } = cluster;
  const [app, machine, browser] = [await tenant.app(), await tenant.app({ type: 'm2m' }), new Browser()];
  await app.signIn(await tenant.user(), {}, browser);
  const checked = { 'access tokens': 0, 'refresh tokens': 0 };
  const revoked = [];
  const problems = [];

  const isActive = async (turn, client, token) =>
    (await untilAcknowledged(cluster, turn, asClient(tenant, client, '/introspect', { token }))).body.active;

  async function revoke(turn, kind, client, token, ...goingWithIt) {
    if (!(await isActive(turn, client, token))) problems.push(`One of the ${kind} was issued, and is not active`);
    const answer = await untilAcknowledged(cluster, turn, asClient(tenant, client, '/revoke', { token }));
    checked[kind]++;
    for (const each of [token, ...goingWithIt]) {
      revoked.push([client, each]);
      if (await isActive(answer.turn + 1, client, each)) problems.push(`A token is active after ${answer.request}`);
    }
  }

  async function ofMachine(turn) {
    const { body } = await untilAcknowledged(cluster, turn, clientCredentials(tenant, machine));
    await revoke(turn, 'access tokens', machine, body.access_token);
  }

  async function ofPerson(turn) {
    const { code } = (await untilAcknowledged(cluster, turn, authorize(tenant, app, browser))).body;
    const answer = await redeem(tenant, app, code)(cluster.replica(turn));
    if (succeeded(answer))
      await revoke(turn, 'refresh tokens', app, answer.body.refresh_token, answer.body.access_token);
  }

  return {
    promise: 'No revoked token is alive',
    workers: [ofMachine, ofPerson],
    async verdict() {
      for (const [turn, [client, token]] of revoked.entries())
        if (await isActive(turn, client, token)) problems.push('A revoked token is active when the faults are over');
      return { checked, problems };
    },
  };
}
