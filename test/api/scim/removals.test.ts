import { expect } from 'chai';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { expectError, GROUP, newDirectory, patchOf, refs, scimTenant } from './directory.ts';

describe('A directory that takes someone out of a group', () => {
  let tenant;
  let app;
  let scim;
  let leaver;
  let stays;
  let newcomer;
  let taken;
  before(async () => {
    ({ tenant, app } = await scimTenant());
    scim = await newDirectory(tenant);
    [leaver, stays, newcomer, taken] = [await scim.user(), await scim.user(), await scim.user(), await scim.group()];
  });

  async function groupOf(members, scopes = ['admin'], directory = scim) {
    const group = await directory.group({ members: refs(...members) });
    await tenant.core.ok.patch(`${directory.org.path}/groups/${group.id}`, { scopes });
    return { ...group, path: `/Groups/${group.id}` };
  }
  const membersOf = async ({ path }, directory = scim) =>
    ((await directory.ok.get(path)).members ?? []).map(({ value }) => value);
  const removal = ({ id } = leaver) => ({ op: 'remove', path: `members[value eq "${id}"]` });
  const addition = ({ id } = newcomer) => ({ op: 'add', path: 'members', value: [{ value: id }] });

  it('passes over the id of someone who is no longer a member', async () => {
    const account = await tenant.user({ email: scim.address() });
    const [dropped, removed] = [await scim.user({ userName: account.email }), await scim.user()];
    const group = await groupOf([dropped, removed, stays]);
    const tokens = await app.signIn(account);
    await tenant.core.ok.delete(`${scim.org.path}/members/${removed.id}`);

    const body = { schemas: [GROUP], displayName: 'Admins', members: refs(removed, stays, newcomer) };
    const answer = await scim.ok.put(group.path, body);
    expect(answer.displayName).to.equal('Admins');
    expect(await membersOf(group)).to.deep.equal([stays.id, newcomer.id]);
    expect((await app.refresh(tokens)).claims().organizations[0].scopes).to.deep.equal(['member']);
    expect((await scim.group({ members: refs(removed, stays) })).members).to.have.lengthOf(1);
  });

  for (const [what, faults] of Object.entries({
    'a name that is taken': () => [{ op: 'replace', path: 'displayName', value: taken.displayName }],
    'a bad name': () => [{ op: 'replace', path: 'displayName', value: 'two\nlines' }],
    'no name': () => [{ op: 'remove', path: 'displayName' }],
    'a member with no id': () => [{ op: 'add', path: 'members', value: [{ display: 'Ada' }] }],
    'a list that is none': () => [{ op: 'replace', path: 'members', value: 7 }],
    'a removal that names nobody': () => [{ op: 'remove', path: 'members', value: [{ display: 'Ada' }] }],
    'a filter that picks by name': () => [{ op: 'remove', path: 'members[display eq "Ada"]' }],
    'a part of a member': () => [{ op: 'replace', path: 'members.value', value: 'a' }],
    'a key that cannot be read': () => [{ op: 'add', value: { 'members[value zz "a"]': 1 } }],
    'an unknown path': () => [{ op: 'add', path: 'shoeSize', value: '9' }],
    'an unknown op': () => [{ op: 'move', path: 'members' }],
    'too many operations': () => Array(10_001).fill({ op: 'add', path: 'externalId', value: 'a' }),
  })) {
    it(`does so beside ${what}, which alone is refused`, async () => {
      const group = await groupOf([leaver, stays]);
      expect((await scim.patch(group.path, patchOf(...faults(), removal(newcomer)))).status).to.be.oneOf([400, 409]);
      expect((await scim.patch(group.path, patchOf(...faults(), removal(), addition()))).status).to.equal(204);
      expect(await membersOf(group)).to.deep.equal([stays.id, newcomer.id]);
      expect((await scim.ok.get(group.path)).displayName).to.equal(group.displayName);
    });
  }

  it('does so by a whole list that has faults, and answers with what was kept', async () => {
    const group = await groupOf([leaver, stays]);
    const members = [{ display: 'Ada' }, 7, ...refs(stays)];
    const answer = await scim.ok.put(group.path, { displayName: taken.displayName, members });
    expect([answer.displayName, answer.members.map(({ value }) => value)]).to.deep.equal([
      group.displayName,
      [stays.id],
    ]);
  });

  it('does so by a filter that also picks by name', async () => {
    const group = await groupOf([leaver, stays]);
    const path = `members[display eq "Ada" or value eq "${leaver.id}"]`;
    await scim.ok.patch(group.path, patchOf({ op: 'remove', path }));
    expect(await membersOf(group)).to.deep.equal([stays.id]);
  });

  it('does not by a list of blanks, but does by an empty one', async () => {
    const group = await groupOf([stays]);
    await scim.ok.patch(group.path, patchOf({ op: 'replace', path: 'members', value: [null, ''] }));
    expect(await membersOf(group)).to.deep.equal([stays.id]);
    await scim.ok.patch(group.path, patchOf({ op: 'replace', path: 'members', value: [] }));
    expect(await membersOf(group)).to.deep.equal([]);
  });

  it('adds nobody meanwhile to a group whose scopes it may not hand out', async () => {
    const group = await groupOf([leaver, stays], ['billing:write']);
    await scim.ok.put(group.path, { displayName: 'Billing', members: refs(stays, newcomer) });
    expect(await membersOf(group)).to.deep.equal([stays.id]);
    expectError(await scim.patch(group.path, patchOf(addition())), 403, undefined, 'billing:write');
  });

  it('leaves as it was the account of a newcomer that it may not claim', async () => {
    const tokens = await app.signUp({ email: scim.address(), password: PASSWORD });
    const operator = { id: tokens.claims().sub };
    for (const org of [scim.org, await tenant.superAdminOrg()]) await tenant.join(org, operator);
    const account = await tenant.core.ok.get(`/users/${operator.id}`);
    const live = await app.signIn({ ...account, password: PASSWORD });
    const group = await groupOf([leaver, stays]);
    await scim.ok.patch(group.path, patchOf(removal(), addition(operator)));
    expect(await membersOf(group)).to.deep.equal([stays.id]);
    expect((await app.refresh(live)).claims().sub).to.equal(operator.id);
  });

  for (const status of ['suspended', 'archived']) {
    it(`does so, and nothing else, while the organization is ${status}`, async () => {
      const paused = await newDirectory(tenant);
      const [out, joining] = [await paused.user(), await paused.user()];
      const group = await groupOf([out], ['admin'], paused);
      await tenant.admin.ok.post(`${paused.org.path}/${status === 'archived' ? 'archive' : 'suspend'}`, {});
      const answer = await paused.ok.put(group.path, { displayName: unique('Renamed'), members: refs(joining) });
      expect(answer.displayName).to.equal(group.displayName);
      expect(await membersOf(group, paused)).to.deep.equal([]);
    });
  }
});
