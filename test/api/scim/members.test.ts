import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { ids } from '../../support/app.ts';
import { unique } from '../../support/tenant.ts';
import { accountsWith, expectError, newDirectory, patchOf, refs, replace, scimTenant } from './directory.ts';

describe('A directory, with members,', () => {
  let tenant;
  let app;
  let scim;
  let other;
  before(async () => {
    ({ tenant, app } = await scimTenant());
    [scim, other] = [await newDirectory(tenant), await newDirectory(tenant)];
  });

  it('suspends and removes in its own organization only', async () => {
    const user = await tenant.user({ email: scim.address(), email_verified: true });
    await tenant.join(other.org, user);
    await scim.user({ userName: user.email });
    const tokens = await app.signIn(user);
    const organizations = async () => ids(await app.userinfo(tokens));
    expect(await organizations()).to.have.members([scim.org.id, other.org.id]);
    await scim.setActive(user, false);
    expect(await organizations()).to.deep.equal([other.org.id]);
    await scim.ok.delete(`/Users/${user.id}`);
    expect(await organizations()).to.deep.equal([other.org.id]);
    expectRefusal(await tenant.core.get(`${scim.org.path}/members/${user.id}`), 404, 'not_found');
    expect((await scim.account(user)).status).to.equal('active');
  });

  it('deactivates whatever else is wrong with the request, and activates only by a sound one', async () => {
    for (const [fault, scimType] of [
      [replace('employeeType', 'Contractor'), 'invalidPath'],
      [replace('title', 'a'.repeat(201)), 'invalidValue'],
    ]) {
      const user = await scim.user({ title: 'Chief' });
      const withActive = (value) => patchOf(...fault.Operations, { op: 'Replace', path: 'active', value });
      expect((await scim.patch(`/Users/${user.id}`, withActive('False'))).status).to.equal(200);
      expectError(await scim.patch(`/Users/${user.id}`, withActive('True')), 400, scimType);
      expect(await scim.ok.get(`/Users/${user.id}`)).to.include({ active: false, title: 'Chief' });
    }
  });

  it('lifts only its own suspension', async () => {
    const user = await scim.user({ active: false });
    const byAdmin = (fields) => () => tenant.core.ok.patch(`${scim.org.path}/members/${user.id}`, fields);
    const [off, on] = [() => scim.setActive(user, false), () => scim.setActive(user, true)];
    const [suspend, restore] = [byAdmin({ status: 'suspended' }), byAdmin({ status: 'active' })];
    const silent = () => scim.ok.put(`/Users/${user.id}`, { userName: user.userName, nickName: unique('nick') });
    for (const [steps, status] of [
      [[], 'suspended'],
      [[silent], 'suspended'],
      [[byAdmin({ user_title: 'Clerk' }), on], 'active'],
      [[suspend, on], 'suspended'],
      [[off, on], 'suspended'],
      [[restore, off, suspend, on], 'suspended'],
      [[restore, off, on], 'active'],
    ]) {
      for (const step of steps) await step();
      expect((await scim.member(user)).status).to.equal(status);
      expect((await scim.ok.get(`/Users/${user.id}`)).active).to.equal(status === 'active');
    }
    expect((await scim.member(user)).user_title).to.equal('Clerk');
  });

  it('sees members on its domains who joined another way, and takes one over with their scopes', async () => {
    const user = await tenant.user({ email: scim.address(), profile: { name: 'Kai', birthdate: '1990-01-02' } });
    await tenant.join(scim.org, user, { scopes: ['admin'], metadata: { note: 'private' } });
    const { meta: _, schemas: __, ...seen } = await scim.ok.get(`/Users/${user.id}`);
    const emails = [{ value: user.email, type: 'work', primary: true }];
    expect(seen).to.deep.equal({
      id: user.id,
      userName: user.email,
      displayName: 'Kai',
      emails,
      active: true,
      groups: [],
    });
    for (const name of ['userName', 'emails.value']) {
      expect(await scim.find('/Users', `${name} eq "${user.email.toUpperCase()}"`)).to.deep.equal([user.id]);
    }
    const impostor = { userName: user.email, emails: [{ value: scim.address(), primary: true }] };
    expectError(await scim.post('/Users', impostor), 409, 'uniqueness');
    expect(await scim.user({ userName: 'kai', emails })).to.include({ id: user.id, userName: 'kai' });
    expect((await scim.member(user)).scopes).to.deep.equal(['admin']);
  });

  it('cannot see or reach guests, agents, non-members or another organization’s users and groups', async () => {
    const [group, foreignGroup] = [await scim.group(), await other.group()];
    const [guest, agent] = [await tenant.user(), await tenant.core.ok.post('/agents', { name: 'Robot' })];
    for (const member of [guest, agent]) await tenant.join(scim.org, member, { groups: [group.id] });
    const hidden = [guest, agent, await tenant.user({ email: scim.address() }), await other.user()];
    for (const path of [...hidden.map(({ id }) => `/Users/${id}`), `/Groups/${foreignGroup.id}`]) {
      expectError(await scim.get(path), 404);
      expectError(await scim.put(path, { userName: scim.address(), displayName: 'Mine' }), 404);
      expectError(await scim.patch(path, replace('displayName', 'Mine')), 404);
      expectError(await scim.delete(path), 404);
    }
    for (const user of hidden) {
      expect(await scim.find('/Users', `id eq "${user.id}" or userName eq "${user.email ?? user.userName}"`)).to.be
        .empty;
      expect(await scim.find('/Groups', `members eq "${user.id}"`)).to.be.empty;
      expect((await scim.changeMembers(group, 'add', [user])).status).to.equal(204);
    }
    expect((await scim.ok.get(`/Groups/${group.id}`)).members).to.deep.equal([]);
    await scim.changeMembers(group, 'replace', []);
    await scim.changeMembers(group, 'remove', [guest]);
    expect((await scim.member(guest)).groups).to.deep.equal([group.id]);
  });

  it('is held to max_members, and leaves no account behind', async () => {
    const small = await newDirectory(tenant, { max_members: 1 });
    const [first, userName] = [await small.user(), small.address()];
    for (const active of [true, false]) {
      expectError(await small.post('/Users', { userName, active }), 409, undefined, 'max_members');
    }
    expect(await accountsWith(tenant, userName)).to.deep.equal([]);
    await small.ok.delete(`/Users/${first.id}`);
    await small.user({ userName });
  });

  it('can only read, deactivate and remove while its organization is not active', async () => {
    const paused = await newDirectory(tenant);
    const [stays, leaves, away] = [await paused.user(), await paused.user(), await paused.user({ active: false })];
    const group = await paused.group({ members: refs(leaves) });
    await tenant.core.ok.patch(paused.org.path, { status: 'suspended' });
    for (const refused of [
      await paused.post('/Users', { userName: paused.address() }),
      await paused.post('/Groups', { displayName: 'New' }),
      await paused.setActive(away, true),
      await paused.patch(`/Users/${stays.id}`, replace('title', 'Chief')),
      await paused.patch(`/Groups/${group.id}`, replace('displayName', 'Renamed')),
      await paused.changeMembers(group, 'add', [stays]),
    ]) {
      expectError(refused, 409, undefined, 'suspended');
    }
    expect((await paused.ok.get('/Users')).totalResults).to.equal(3);
    expect((await paused.changeMembers(group, 'remove', [leaves])).status).to.equal(204);
    await paused.ok.put(`/Users/${leaves.id}`, { userName: paused.address(), active: false });
    expect(await paused.member(leaves)).to.deep.include({ status: 'suspended', groups: [] });
    expect((await scim.account(leaves)).email).to.equal(leaves.userName);
    await paused.ok.delete(`/Users/${leaves.id}`);
    await paused.ok.delete(`/Groups/${group.id}`);
  });

  it('is the actor of each change, and a request that changes nothing sends no event', async () => {
    const watched = await newDirectory(tenant);
    const user = await watched.user({ department: 'Legal' });
    const group = await watched.group({ members: refs(user) });
    await watched.setActive(user, false);
    await watched.setActive(user, false);
    await watched.ok.put(`/Users/${user.id}`, await watched.ok.get(`/Users/${user.id}`));
    await watched.ok.put(`/Groups/${group.id}`, group);
    await watched.ok.delete(`/Users/${user.id}`);
    const events = (await tenant.events()).filter(({ actor }) => actor.id === watched.token.id);
    expect(events.map(({ type, actor }) => `${actor.type} ${type.replace('organization.', '')}`)).to.deep.equal(
      [
        'user.created',
        'membership.created',
        'group.created',
        'membership.updated',
        'membership.updated',
        'membership.deleted',
      ].map((type) => `directory ${type}`),
    );
    expect(events[3].data.groups).to.deep.equal([group.id]);
    expect(events[3].data.updated_at).to.be.above(events[1].data.updated_at);
    expect(JSON.stringify(events[1].data.directory)).to.include('Legal');
  });
});
