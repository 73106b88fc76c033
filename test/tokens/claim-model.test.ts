import { expect } from 'chai';
import fc from 'fast-check';
import { newTenant } from '../support/muster.ts';
import { times } from '../support/wait.ts';

const slot = fc.nat(1);
const scopes = fc.array(fc.constantFrom('owner', 'admin', 'member', 'a:read', 'B', 'z'), { maxLength: 3 });
const groups = fc.subarray([0, 1]);
const status = fc.constantFrom('active', 'active', 'suspended');

// Two users, two organizations and two groups in each, so that changes keep landing on each other.
const step = fc.oneof(
  { weight: 3, arbitrary: fc.record({ kind: fc.constant('member'), org: slot, user: slot, scopes, groups, status }) },
  { weight: 3, arbitrary: fc.record({ kind: fc.constant('group'), org: slot, group: slot, scopes }) },
  { weight: 2, arbitrary: fc.record({ kind: fc.constant('status'), org: slot, status }) },
  fc.record({ kind: fc.constantFrom('removeMember', 'deleteGroup', 'deleteOrg'), org: slot, user: slot, group: slot }),
);

/** The claim, as plainly as it can be said. */
function expectedClaim(orgs, user) {
  return orgs
    .filter((org) => org?.status === 'active' && org.members[user]?.status === 'active')
    .map((org) => {
      const member = org.members[user];
      const held = org.groups.filter((group) => member.groups.includes(group?.id));
      return { id: org.id, scopes: [...new Set([...member.scopes, ...held.flatMap((group) => group.scopes)])].sort() };
    })
    .sort((a, b) => (a.id < b.id ? -1 : 1));
}

async function apply(tenant, users, orgs, change) {
  const { ok } = tenant.core;
  orgs[change.org] ??= { ...(await tenant.org()), members: [], groups: [] };
  const org = orgs[change.org];
  const memberPath = `${org.path}/members/${users[change.user]?.id}`;
  const group = org.groups[change.group];
  switch (change.kind) {
    case 'member': {
      const fields = { scopes: change.scopes, groups: change.groups.flatMap((index) => org.groups[index]?.id ?? []) };
      const existing = org.members[change.user];
      await (existing
        ? ok.patch(memberPath, { ...fields, status: change.status })
        : tenant.join(org, users[change.user], fields));
      org.members[change.user] = { ...fields, status: existing ? change.status : 'active' };
      break;
    }
    case 'group': {
      const fields = { name: 'Group', scopes: change.scopes };
      const { id } = await (group
        ? ok.patch(`${org.path}/groups/${group.id}`, fields)
        : ok.post(`${org.path}/groups`, fields));
      org.groups[change.group] = { id, ...fields };
      break;
    }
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

describe('After any sequence of changes', () => {
  it('the claim is what a simple model says', async () => {
    const tenant = await newTenant();
    const app = await tenant.app({ response_signature_alg: 'ES256' });
    let entriesSeen = 0;
    const property = fc.asyncProperty(fc.array(step, { minLength: 20, maxLength: 30 }), async (changes) => {
      const users = await times(2, () => tenant.user());
      const tokens = await times(2, (index) => app.signIn(users[index]));
      const orgs = [];
      for (const change of changes) {
        await apply(tenant, users, orgs, change);
        for (const user of [0, 1]) {
          tokens[user] = await app.refresh(tokens[user]);
          const { organizations } = await app.access(tokens[user]);
          expect(organizations.map(({ id, scopes }) => ({ id, scopes }))).to.deep.equal(expectedClaim(orgs, user));
          expect((await app.userinfo(tokens[user])).organizations).to.deep.equal(organizations);
          entriesSeen += organizations.length;
        }
      }
    });
    await fc.assert(property, { seed: 20_260_101, numRuns: 10 });
    expect(entriesSeen).to.be.above(100);
  });
});
