import { expect } from 'chai';
import { newId } from '../../../src/platform/ids.ts';
import { expectRefusal } from '../../support/api.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { everyPage } from '../../support/tenant.ts';
import { times } from '../../support/wait.ts';

describe('Members and groups', () => {
  let tenant;
  let core;
  let org;
  let user;
  before(async () => {
    tenant = await newTenant();
    core = tenant.core;
  });
  beforeEach(async () => {
    org = await tenant.org();
    user = await tenant.user({ profile: { name: 'Ada' } });
  });

  const newGroup = (scopes, within = org) => core.ok.post(`${within.path}/groups`, { name: 'Group', scopes });
  const add = (member, fields) => core.post(`${org.path}/members`, { member_id: member.id, ...fields });

  it('shows a member with their user, role and effective scopes', async () => {
    const group = await newGroup(['admin', 'b']);
    const { status, data } = await add(user, {
      scopes: ['member', 'b'],
      groups: [group.id],
      user_title: 'CTO',
      metadata: { a: 1 },
    });
    expect(status).to.equal(201);
    expect(data).to.deep.include({
      member_id: user.id,
      user: { id: user.id, email: user.email, name: 'Ada' },
      status: 'active',
      scopes: ['member', 'b'],
      groups: [group.id],
      effective_scopes: ['admin', 'b', 'member'],
      role: 'admin',
      user_title: 'CTO',
    });
    const changed = await core.ok.patch(`${org.path}/members/${user.id}`, {
      scopes: [],
      groups: [],
      user_title: null,
      metadata: { b: 2 },
    });
    expect(changed).to.deep.include({
      role: null,
      user_title: null,
      metadata: { a: 1, b: 2 },
      joined_at: data.joined_at,
    });
    expect((await core.ok.get(`/users/${user.id}/organizations`))[0]).to.deep.include({ id: org.id, ...changed });
  });

  it('gives default_member_scopes to one who is added without any', async () => {
    await core.ok.patch(org.path, { default_member_scopes: ['viewer'] });
    expect((await add(user)).data.scopes).to.deep.equal(['viewer']);
  });

  it('refuses a second membership, another issuer’s user and another organization’s group', async () => {
    const foreignGroup = await newGroup(['owner'], await tenant.org());
    expectRefusal(await add(user, { groups: [foreignGroup.id] }), 400, 'invalid_request', 'groups.0');
    expectRefusal(await add(await (await tenant.sibling()).user()), 404, 'not_found');
    await tenant.join(org, user);
    expectRefusal(await add(user), 409, 'conflict');
    expectRefusal(
      await core.patch(`${org.path}/members/${user.id}`, { groups: [foreignGroup.id] }),
      400,
      'invalid_request',
      'groups.0',
    );
  });

  it('filters by status, and by scope held directly or through a group', async () => {
    const [viaGroup, agent] = [await tenant.user(), await tenant.agent()];
    await add(user, { scopes: ['billing'] });
    await add(viaGroup, { groups: [(await newGroup(['billing'])).id] });
    await add(agent);
    await core.ok.patch(`${org.path}/members/${user.id}`, { status: 'suspended' });
    const listed = async (query) =>
      (await everyPage(core, `${org.path}/members`, { limit: 1, ...query })).map(({ member_id }) => member_id);
    expect(await listed({})).to.deep.equal([agent.id, user.id, viaGroup.id]);
    expect(await listed({ scope: 'billing' })).to.deep.equal([user.id, viaGroup.id]);
    expect(await listed({ scope: 'billing', status: 'active' })).to.deep.equal([viaGroup.id]);
    expect(await listed({ status: 'suspended' })).to.deep.equal([user.id]);
  });

  it('holds max_members for users and agents, and frees a seat however a member goes', async () => {
    await core.ok.patch(org.path, { max_members: 1 });
    const agent = await tenant.agent();
    const leavings = [
      [user, `/users/${user.id}`],
      [agent, `/agents/${agent.id}`],
    ];
    const waiting = await tenant.user();
    for (const [member, path] of [...leavings, [waiting, `${org.path}/members/${waiting.id}`]]) {
      await tenant.join(org, member, { scopes: ['owner'] });
      expectRefusal(await add(await tenant.user()), 409, 'conflict');
      await core.ok.delete(path);
      expect((await core.ok.get(org.path)).member_count).to.equal(0);
    }
    expect(await tenant.eventTypes({ org_id: org.id, event_types: 'organization.membership.deleted' })).to.have.length(
      3,
    );
  });

  it('keeps a deleted group’s id on its members, where it grants nothing', async () => {
    const group = await newGroup(['admin']);
    await add(user, { groups: [group.id] });
    await core.ok.delete(`${org.path}/groups/${group.id}`);
    const member = await core.ok.patch(`${org.path}/members/${user.id}`, { groups: [group.id] });
    expect(member).to.deep.include({ groups: [group.id], effective_scopes: ['member'] });
    expect(await core.ok.get(`${org.path}/members?scope=admin`)).to.deep.equal([]);
    expectRefusal(await core.get(`${org.path}/groups/${group.id}`), 404, 'not_found');
  });

  it('changes or deletes a group without writing to a single membership', async () => {
    const group = await newGroup(['a']);
    await add(user, { groups: [group.id] });
    const { db } = tenant.muster.platform;
    const rowVersions = () => db('memberships').where({ org_id: org.id }).select(db.raw('ctid::text, xmin::text'));
    const before = await rowVersions();
    const changes = { name: 'Renamed', description: 'Now b', scopes: ['b'], metadata: { k: 1 } };
    expect(await core.ok.patch(`${org.path}/groups/${group.id}`, changes)).to.deep.include(changes);
    expect((await core.ok.get(`${org.path}/members/${user.id}`)).effective_scopes).to.deep.equal(['b', 'member']);
    await core.ok.delete(`${org.path}/groups/${group.id}`);
    expect(await rowVersions()).to.deep.equal(before);
  });

  it('allows 1,000 groups and no more, all of which one member may hold', async () => {
    const { db } = tenant.muster.platform;
    const { id } = await core.ok.post(`${org.path}/groups`, { name: 'G', scopes: [] });
    const first = await db('groups').where({ id }).first();
    await db('groups').insert(Array.from({ length: 996 }, () => ({ ...first, id: newId('grp') })));
    const responses = await times(6, () => core.post(`${org.path}/groups`, { name: 'G', scopes: [] }));
    expect(responses.map(({ status }) => status).sort()).to.deep.equal([201, 201, 201, 400, 400, 400]);
    const groups = await db('groups').where({ org_id: org.id }).pluck('id');
    expect((await tenant.join(org, await tenant.user(), { groups })).groups).to.have.length(1000);
  });

  describe('at the same moment, on PostgreSQL', () => {
    const newRacingTenant = onPostgres();
    let racing;
    before(async () => {
      racing = await newRacingTenant();
    });

    it('gives the last seats to as many as there are', async () => {
      const small = await racing.org({ max_members: 3 });
      const users = await times(12, () => racing.user({ password: undefined }));
      const responses = await Promise.all(
        users.map(({ id }) => racing.core.post(`${small.path}/members`, { member_id: id })),
      );
      expect(responses.map(({ status }) => status).sort()).to.deep.equal([201, 201, 201, ...Array(9).fill(409)]);
      expect(await racing.core.ok.get(`${small.path}/members`)).to.have.length(3);
    });

    it('leaves no membership or seat to a user who is deleted while being added', async () => {
      const target = await racing.org();
      for (const { id } of await times(8, () => racing.user({ password: undefined }))) {
        await Promise.all([
          racing.core.post(`${target.path}/members`, { member_id: id }),
          racing.core.ok.delete(`/users/${id}`),
        ]);
      }
      expect(await racing.core.ok.get(`${target.path}/members`)).to.deep.equal([]);
      expect((await racing.core.ok.get(target.path)).member_count).to.equal(0);
    });
  });
});
