import { MOST_NAMED } from '../../src/journal/signals.ts';
import { unique } from './tenant.ts';
import { eventually } from './wait.ts';

/**
 * Every path by which roles and plans take a permission away. Each sets a member up to hold `key`, and returns the
 * function that takes it.
 */
function roleLosses(tenant) {
  const { ok } = tenant.core;
  const role = async (key, path = '') =>
    (await ok.post(`${path}/roles`, { key: unique(path ? 'org-role' : 'role'), permissions: [key] })).key;
  const give = (org, user, fields) => ok.patch(`${org.path}/members/${user.id}`, fields);
  const held =
    (lose, own = false) =>
    async ({ org, user, key }) => {
      const path = own ? org.path : '';
      const name = await role(key, path);
      await give(org, user, { roles: [name] });
      return () => lose({ org, user, key, role: `${path}/roles/${name}` });
    };
  const byGroup =
    (lose) =>
    async ({ org, user, key }) => {
      const name = await role(key);
      const { id } = await ok.post(`${org.path}/groups`, { name: 'Group', roles: [name] });
      await give(org, user, { groups: [id] });
      return () => lose({ org, user, group: `${org.path}/groups/${id}`, role: `/roles/${name}` });
    };
  const byPlan =
    (lose, others = 0) =>
    async ({ org, user, key }) => {
      const { id } = await tenant.admin.ok.post('/tiers', { name: unique('Plan'), entitlements: [key] });
      await ok.patch(org.path, { tier_id: id });
      for (let count = 0; count < others; count++) await tenant.org({ tier_id: id });
      await ok.patch(`/permissions/${key}`, { entitlement: key });
      await give(org, user, { scopes: [key] });
      return () => lose({ org, key, tier: `/tiers/${id}` });
    };
  const emptied = ({ role }) => ok.patch(role, { permissions: [] });
  const deleted = ({ role }) => ok.delete(`${role}?force=true`);
  const downgraded = ({ tier }) => tenant.admin.ok.put(tier, { entitlements: [] });
  return {
    'the role is taken from the member': held(({ org, user }) => give(org, user, { roles: [] })),
    'a shared role is edited': held(emptied),
    'a shared role is deleted': held(deleted),
    'an own role is edited': held(emptied, true),
    'an own role is replaced': held(({ role }) => ok.delete(`${role}?replace_with=member`), true),
    'the permission is deleted': held(({ key }) => ok.delete(`/permissions/${key}`)),
    'the permission comes to need an entitlement': held(({ key }) =>
      ok.patch(`/permissions/${key}`, { entitlement: 'gold' }),
    ),
    'the group loses the role': byGroup(({ group }) => ok.patch(group, { roles: [] })),
    'the group is deleted': byGroup(({ group }) => ok.delete(group)),
    'the member leaves the group': byGroup(({ org, user }) => give(org, user, { groups: [] })),
    'the group’s role is edited': byGroup(emptied),
    'the organization leaves its tier': byPlan(({ org }) => ok.patch(org.path, { tier_id: null })),
    'an override withholds the entitlement': byPlan(({ org, key }) =>
      ok.patch(org.path, { entitlement_overrides: { [key]: false } }),
    ),
    'the tier loses the entitlement': byPlan(downgraded),
    'so does one with too many organizations to name': byPlan(downgraded, MOST_NAMED),
    async 'member itself is edited'({ key }) {
      await ok.patch('/roles/member', { permissions: [key] });
      return () => emptied({ role: '/roles/member' });
    },
  };
}

/** Fails unless the verifier stops honouring each. Resolves to their names. */
export async function tryRoleLosses(tenant, app, verifier, resource) {
  const losses = roleLosses(tenant);
  const user = await tenant.user();
  const browser = await tenant.signedInBrowser(user);
  for (const [name, setUp] of Object.entries(losses)) {
    const [org, { key }] = [
      await tenant.orgOf(user),
      await tenant.core.ok.post('/permissions', { key: unique('pay') }),
    ];
    const lose = await setUp({ org, user, key });
    const { access_token } = await app.signIn(user, { resource, org: org.id }, browser);
    const mayPay = () =>
      verifier.verify(access_token).then(
        (caller) => caller.can(org.id, key),
        ({ status }) => status !== 401,
      );
    if (!(await verifier.verify(access_token)).can(org.id, key)) throw new Error(`It was never held, where ${name}`);
    await lose();
    await eventually(async () => !(await mayPay()), `the loss, where ${name}`);
  }
  return Object.keys(losses);
}
