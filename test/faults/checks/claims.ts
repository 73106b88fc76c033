import { isDeepStrictEqual } from 'node:util';
import { decodeJwt } from 'jose';
import { times } from '../../support/wait.ts';
import { asClient, core, refresh, untilAcknowledged, userinfo } from '../requests.ts';

const MEMBERS = 2;

/** Changes a membership on one replica, and at once reads the claim on the other, in every way there is. */
export async function liveClaims(cluster) {
  const { tenant } = cluster;
  // A refresh whose answer was lost is sent again, perhaps only after an outage.
  const app = await tenant.app({ refresh_grace: 60 });
  const checked = { userinfo: 0, introspections: 0, 'access tokens': 0, 'ID tokens': 0 };
  const problems = [];

  async function member() {
    const user = await tenant.user();
    const org = await tenant.org();
    const group = await tenant.core.ok.post(`${org.path}/groups`, { name: 'Group', scopes: ['group:0'] });
    await tenant.join(org, user, { scopes: ['own:0'], groups: [group.id] });
    const [memberPath, groupPath] = [`${org.path}/members/${user.id}`, `${org.path}/groups/${group.id}`];
    let tokens = await app.signIn(user);
    let [own, shared] = ['own:0', 'group:0'];
    // An odd number of them, so that each is made on both replicas in turn.
    const changes = [
      (turn) => {
        own = `own:${turn}`;
        return [memberPath, { status: 'active', scopes: [own] }];
      },
      (turn) => {
        shared = `group:${turn}`;
        return [groupPath, { scopes: [shared] }];
      },
      () => [org.path, { status: 'suspended' }],
      () => [org.path, { status: 'active' }],
      () => [memberPath, { status: 'suspended' }],
    ];

    return async (turn) => {
      const [path, change] = changes[turn % changes.length](turn);
      const acknowledged = await untilAcknowledged(cluster, turn, core(tenant, 'PATCH', path, change));
      const expected = change.status === 'suspended' ? [] : [[shared, own]];
      const compare = (way, { organizations }) => {
        const seen = organizations?.map(({ scopes }) => scopes);
        checked[way]++;
        if (isDeepStrictEqual(seen, expected)) return;
        problems.push(`${way}: ${JSON.stringify(seen)} after ${JSON.stringify(change)} by ${acknowledged.request}`);
      };
      const read = async (request) => (await untilAcknowledged(cluster, acknowledged.turn + 1, request)).body;
      const [info, introspection, refreshed] = await Promise.all([
        read(userinfo(tenant, tokens)),
        read(asClient(tenant, app, '/introspect', { token: tokens.access_token })),
        read(refresh(tenant, app, tokens)),
      ]);
      tokens = refreshed;
      compare('userinfo', info);
      compare('introspections', introspection);
      compare('access tokens', decodeJwt(tokens.access_token));
      compare('ID tokens', decodeJwt(tokens.id_token));
    };
  }

  return {
    promise: 'No claim is stale after an acknowledged change',
    workers: await times(MEMBERS, member),
    verdict: () => ({ checked, problems }),
  };
}
