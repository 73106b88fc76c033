import { expect } from 'chai';
import { unique } from '../../support/tenant.ts';
import { expectError, newDirectory, refs, replace, scimTenant } from './directory.ts';

describe('A directory, with scopes,', () => {
  let tenant;
  let scim;
  let other;
  before(async () => {
    ({ tenant } = await scimTenant());
    [scim, other] = [await newDirectory(tenant, { scopes: ['reports:read'] }), await newDirectory(tenant)];
  });

  const groupWith = (scopes, { org } = scim) =>
    tenant.core.ok.post(`${org.path}/groups`, { name: unique('Group'), scopes });

  it('hands out only the role words and the organization’s scopes, but can take any away', async () => {
    const [user, holder] = [await scim.user(), await scim.user()];
    const [allowed, beyond] = [await groupWith(['admin', 'reports:read']), await groupWith(['billing:write'])];
    expect((await scim.changeMembers(allowed, 'add', [user])).status).to.equal(204);
    await tenant.core.ok.patch(`${scim.org.path}/members/${holder.id}`, { groups: [beyond.id] });
    expectError(await scim.changeMembers(beyond, 'add', [user]), 403, undefined, 'billing:write');
    expect((await scim.member(user)).effective_scopes).to.deep.equal(['admin', 'member', 'reports:read']);
    expect((await scim.member(holder)).groups).to.deep.equal([beyond.id]);
    await scim.changeMembers(beyond, 'remove', [holder]);
    expect((await scim.member(holder)).groups).to.deep.equal([]);
  });

  it('makes nobody an owner, and changes no group that does', async () => {
    const generous = await newDirectory(tenant, { scopes: ['owner'], default_member_scopes: ['owner', 'member'] });
    const owners = await groupWith(['owner'], generous);
    const [path, asked] = [`/Groups/${owners.id}`, [{ value: 'owner' }]];
    const user = await generous.user({ roles: asked, entitlements: asked, scopes: ['owner'], groups: refs(owners) });
    await generous.group({ displayName: 'owner', scopes: ['owner'], members: refs(user) });
    const owner = await generous.user();
    await tenant.core.ok.patch(`${generous.org.path}/members/${owner.id}`, { groups: [owners.id] });
    expectError(await generous.changeMembers(owners, 'add', [user]), 403);
    expectError(await generous.changeMembers(owners, 'replace', []), 403);
    expectError(await generous.patch(path, replace('displayName', 'Everyone')), 403);
    expectError(await generous.delete(path), 403);
    expectError(await generous.patch(`/Users/${user.id}`, replace('groups', refs(owners))), 400, 'mutability');
    expect((await generous.member(user)).effective_scopes).to.deep.equal(['member']);
    expect((await generous.member(owner)).role).to.equal('owner');
  });

  for (const [how, demote] of Object.entries({
    'are taken out of the group': (group) => scim.changeMembers(group, 'replace', []),
    'lose the group': ({ id }) => scim.ok.delete(`/Groups/${id}`),
    'keep a group that loses the role': ({ id }) =>
      tenant.core.ok.patch(`${scim.org.path}/groups/${id}`, { scopes: [] }),
  })) {
    it(`leaves no invitation to be an admin from those who ${how}`, async () => {
      const [demoted, stays, group] = [await scim.user(), await scim.user(), await groupWith(['admin'])];
      await tenant.core.ok.patch(`${scim.org.path}/members/${stays.id}`, { scopes: ['admin'] });
      await scim.changeMembers(group, 'add', [demoted, stays]);
      const path = `${scim.org.path}/invitations`;
      const invite = ({ id }, role) =>
        tenant.core.ok.post(path, { email_invited: scim.address(), scopes: [role], inviter: { id } });
      const offers = [await invite(demoted, 'admin'), await invite(demoted, 'member'), await invite(stays, 'admin')];
      await demote(group);
      const after = await Promise.all(offers.map(({ id }) => tenant.core.ok.get(`${path}/${id}`)));
      expect(after.map(({ status }) => status)).to.deep.equal(['revoked', 'pending', 'pending']);
    });
  }

  it('deactivates even the last owner, since a leaver must lose their access', async () => {
    const owner = await other.user();
    await tenant.core.ok.patch(`${other.org.path}/members/${owner.id}`, { scopes: ['owner'] });
    await other.setActive(owner, false);
    expect(await other.member(owner)).to.include({ status: 'suspended', role: 'owner' });
  });
});
