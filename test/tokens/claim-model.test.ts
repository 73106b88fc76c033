import { expect } from 'chai';
import fc from 'fast-check';
import { API, verifiersFor } from '../sdk/verify/support.ts';
import { newTenant } from '../support/muster.ts';
import { eventually, times } from '../support/wait.ts';

const WORDS = ['owner', 'admin', 'member'];
const PERMISSIONS = ['a:read', 'B', 'p', 'q'];

const slot = fc.nat(1);
const scopes = fc.array(fc.constantFrom(...WORDS, 'a:read', 'B', 'z'), { maxLength: 3 });
const groups = fc.subarray([0, 1]);
const roles = fc.subarray(['shared', 'org-own']);
const role = fc.constantFrom('shared', 'org-own');
const permissions = fc.subarray(PERMISSIONS);
const entitlement = fc.constantFrom('e', 'f');
const status = fc.constantFrom('active', 'active', 'suspended');
const one = (kind, fields, weight = 1) => ({
  weight,
  arbitrary: fc.record({ kind: fc.constant(kind), org: slot, ...fields }),
});

// Two users, tiers and organizations, with two groups in each, so that changes keep landing on each other.
const step = fc.oneof(
  one('member', { user: slot, scopes, roles, groups, status }, 6),
  one('group', { group: slot, scopes, roles }, 4),
  one('role', { key: fc.constantFrom('shared', 'shared', 'org-own', 'org-own', 'member', 'admin'), permissions }, 5),
  one('status', { status }, 2),
  one('gate', { key: fc.constantFrom(...PERMISSIONS), entitlement: fc.option(entitlement) }, 2),
  one('tier', { tier: slot, entitlements: fc.subarray(['e', 'f']) }, 2),
  one('plan', { tier: fc.option(slot), entitlement, value: fc.constantFrom(true, false, null) }, 3),
  one('deleteRole', { key: role, heir: fc.constantFrom(undefined, 'member', 'shared') }),
  {
    weight: 2,
    arbitrary: fc.record({
      kind: fc.constantFrom('removeMember', 'deleteGroup', 'deleteOrg'),
      org: slot,
      user: slot,
      group: slot,
    }),
  },
);

const sorted = (values) => [...new Set(values)].sort();

/** The claim, as plainly as it can be said. */
function expectedClaim({ orgs, shared, gates, tiers }, user) {
  return orgs
    .filter((org) => org?.status === 'active' && org.members[user]?.status === 'active')
    .map((org) => {
      const member = org.members[user];
      const holdings = [member, ...org.groups.filter((group) => member.groups.includes(group?.id))];
      const given = holdings.flatMap((each) => each.scopes);
      const roles = sorted([
        ...given.filter((scope) => WORDS.includes(scope)),
        ...holdings.flatMap((each) => each.roles),
      ]);
      const entitlements = ['e', 'f'].filter(
        (key) => org.overrides[key] ?? tiers[org.tier]?.entitlements.includes(key),
      );
      const all = sorted([...given, ...roles.flatMap((key) => org.own[key] ?? shared[key])]);
      return {
        id: org.id,
        scopes: all.filter((scope) => !gates[scope] || entitlements.includes(gates[scope])),
        roles,
        entitlements,
      };
    })
    .sort((a, b) => (a.id < b.id ? -1 : 1));
}

async function apply(tenant, users, model, change) {
  const { ok } = tenant.core;
  const { orgs, shared, tiers } = model;
  orgs[change.org] ??= { ...(await tenant.org()), members: [], groups: [], own: {}, overrides: {} };
  const org = orgs[change.org];
  const memberPath = `${org.path}/members/${users[change.user]?.id}`;
  const group = org.groups[change.group];
  const holding = { scopes: change.scopes, roles: change.roles?.filter((key) => org.own[key] ?? shared[key]) };
  const [rolesPath, catalogue] = change.key === 'org-own' ? [`${org.path}/roles`, org.own] : ['/roles', shared];
  switch (change.kind) {
    case 'member': {
      const fields = { ...holding, groups: change.groups.flatMap((index) => org.groups[index]?.id ?? []) };
      const existing = org.members[change.user];
      await (existing
        ? ok.patch(memberPath, { ...fields, status: change.status })
        : tenant.join(org, users[change.user], fields));
      org.members[change.user] = { ...fields, status: existing ? change.status : 'active' };
      break;
    }
    case 'group': {
      const fields = { name: 'Group', ...holding };
      const { id } = await (group
        ? ok.patch(`${org.path}/groups/${group.id}`, fields)
        : ok.post(`${org.path}/groups`, fields));
      org.groups[change.group] = { id, ...fields };
      break;
    }
    case 'role': {
      const { key, permissions } = change;
      await (catalogue[key]
        ? ok.patch(`${rolesPath}/${key}`, { permissions })
        : ok.post(rolesPath, { key, permissions }));
      catalogue[key] = permissions;
      break;
    }
    case 'deleteRole': {
      const { key } = change;
      const heir = change.heir !== key && shared[change.heir] ? change.heir : undefined;
      if (!catalogue[key]) break;
      await ok.delete(`${rolesPath}/${key}?${heir ? `replace_with=${heir}` : 'force=true'}`);
      catalogue[key] = undefined;
      const reached = (key === 'shared' ? orgs : [org]).flatMap((each) =>
        each ? [...each.members, ...each.groups] : [],
      );
      for (const holder of reached.filter((each) => each?.roles.includes(key))) {
        holder.roles = [...holder.roles.filter((each) => each !== key), ...(heir === 'shared' ? [heir] : [])];
        if (heir === 'member') holder.scopes = [...holder.scopes, heir];
      }
      break;
    }
    case 'gate':
      await ok.patch(`/permissions/${change.key}`, { entitlement: change.entitlement });
      model.gates[change.key] = change.entitlement;
      break;
    case 'tier':
      await tenant.admin.ok.put(`/tiers/${tiers[change.tier].id}`, { entitlements: change.entitlements });
      tiers[change.tier].entitlements = change.entitlements;
      break;
    case 'plan':
      await ok.patch(org.path, {
        tier_id: tiers[change.tier]?.id ?? null,
        entitlement_overrides: { [change.entitlement]: change.value },
      });
      org.tier = change.tier;
      org.overrides[change.entitlement] = change.value;
      break;
    case 'status':
      await ok.patch(org.path, { status: change.status });
      org.status = change.status;
      break;
    case 'removeMember':
      expect((await tenant.core.delete(memberPath)).status).to.equal(org.members[change.user] ? 204 : 404);
      org.members[change.user] = undefined;
      break;
    case 'deleteGroup':
      if (group) await ok.delete(`${org.path}/groups/${group.id}`);
      org.groups[change.group] = undefined;
      break;
    case 'deleteOrg':
      await ok.delete(org.path);
      orgs[change.org] = undefined;
  }
}

const essence = (entries) =>
  entries.map(({ id, scopes, roles, entitlements = [] }) => ({ id, scopes, roles, entitlements }));
const rightsIn = (entries) =>
  essence(entries).flatMap(({ id, scopes, roles, entitlements }) =>
    Object.entries({ member: [''], scopes, roles, entitlements }).flatMap(([kind, keys]) =>
      keys.map((key) => `${id} ${kind} ${key}`),
    ),
  );

describe('After any sequence of changes', () => {
  it('the claim is what a simple model says, and a live verifier honours no more in the token from before', async function () {
    this.timeout(180_000 * Number(process.env.TEST_EFFORT ?? 1));
    const tenant = await newTenant();
    const settings = { resources: [API], multi_resource: true, organizations: { include: ['roles'] } };
    const app = await tenant.app({ response_signature_alg: 'ES256', ...settings });
    const verifiers = await verifiersFor(tenant);
    const verifier = verifiers.start({ live: { fallback: 'refuse' } });
    const honoured = ({ access_token }) =>
      verifier.verify(access_token).then(
        ({ organizations }) => organizations,
        (error) => (error.status === 401 ? [] : Promise.reject(error)),
      );
    for (const key of PERMISSIONS) await tenant.core.ok.post('/permissions', { key });
    // The catalogue lasts from run to run, so that later ones begin with roles and plans in place.
    const tiers = await times(2, (index) => tenant.admin.ok.post('/tiers', { name: `Plan ${index}` }));
    const catalogue = { shared: { owner: [], admin: [], member: [] }, gates: {}, tiers };
    const seen = { entries: 0, byRole: 0, entitled: 0, losses: 0 };

    const property = fc.asyncProperty(fc.array(step, { minLength: 25, maxLength: 35 }), async (changes) => {
      const users = await times(2, () => tenant.user());
      const tokens = await times(2, async (index) =>
        app.signIn(users[index], { resource: API }, await tenant.signedInBrowser(users[index])),
      );
      const model = { ...catalogue, orgs: [] };
      for (const change of changes) {
        const before = [0, 1].map((user) => rightsIn(expectedClaim(model, user)));
        await apply(tenant, users, model, change);
        for (const user of [0, 1]) {
          const expected = expectedClaim(model, user);
          const allowed = rightsIn(expected);
          const isWithin = async () => rightsIn(await honoured(tokens[user])).every((right) => allowed.includes(right));
          await eventually(isWithin, `the verifier to heed ${JSON.stringify(change)}`);
          tokens[user] = await app.refresh(tokens[user]);
          const { organizations } = await app.access(tokens[user]);
          expect(essence(organizations)).to.deep.equal(expected);
          expect((await app.userinfo(tokens[user])).organizations).to.deep.equal(organizations);
          expect(await honoured(tokens[user])).to.deep.equal(organizations);
          seen.entries += expected.length;
          seen.byRole += expected.filter((entry) => entry.scopes.includes('p')).length;
          seen.entitled += expected.filter((entry) => entry.entitlements.length > 0).length;
          if (before[user].some((right) => !allowed.includes(right))) seen.losses++;
        }
      }
    });
    const runs = {
      seed: Number(process.env.TEST_SEED ?? 20_260_101),
      numRuns: 8 * Number(process.env.TEST_EFFORT ?? 1),
      endOnFailure: true,
    };
    await verifier.ready();
    await fc.assert(property, runs).finally(verifiers.close);
    expect(seen.entries).to.be.above(100);
    for (const [what, count] of Object.entries(seen)) expect(count, what).to.be.above(15);
  });
});
