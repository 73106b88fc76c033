import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { ids } from '../../support/app.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { unique } from '../../support/tenant.ts';
import { times } from '../../support/wait.ts';

describe('Self-service members', () => {
  let tenant;
  let org;
  let owner;
  let admin;
  let member;
  before(async () => {
    tenant = await newTenant();
  });
  beforeEach(async () => {
    org = await tenant.org({ scopes: ['billing:read'] });
    [owner, admin, member] = [
      await tenant.person(org, ['owner']),
      await tenant.person(org, ['admin']),
      await tenant.person(org, ['member', 'beta']),
    ];
  });

  const at = (person) => `${org.path}/members/${person.id}`;
  const group = async (scopes) => (await tenant.core.ok.post(`${org.path}/groups`, { name: 'G', scopes })).id;

  it('are listed to any member, in numbered pages', async () => {
    const { body } = await member.api.get(`${org.path}/members?pageSize=2&page=2`);
    expect(body.pagination).to.deep.equal({ total: 3, page: 2, pageSize: 2, totalPages: 2 });
    expect(body.data[0]).to.include({ user_id: member.id, email: member.email, role: 'member' });
  });

  it('get a new role without losing their other scopes, and it shows everywhere at once', async () => {
    expect(await admin.api.ok.put(at(member), { role: 'admin' })).to.include({ role: 'admin' });
    expect((await tenant.core.ok.get(at(member))).scopes).to.deep.equal(['admin', 'beta']);
    expect((await member.app.refresh(member.tokens)).claims().organizations[0].scopes).to.deep.equal(['admin', 'beta']);
    expect((await tenant.events({ org_id: org.id })).at(-1)).to.deep.include({
      type: 'organization.membership.updated',
      actor: { type: 'user', id: admin.id },
    });
    await member.api.ok.get(`${org.path}/invitations`);
    await tenant.core.ok.patch(at(member), { scopes: [] });
    expectRefusal(await member.api.get(`${org.path}/invitations`), 403, 'access_denied');
  });

  it('cannot be given, by any path, a right that the caller may not hand out', async () => {
    const [owners, privileged, allowed] = [
      await group(['owner']),
      await group(['root']),
      await group(['billing:read']),
    ];
    for (const response of [
      await admin.api.put(at(admin), { role: 'owner' }),
      await admin.api.put(at(member), { scopes: ['owner'] }),
      await admin.api.put(at(admin), { groups: [owners] }),
      await admin.api.post(`${org.path}/invitations`, { email: 'friend@example.com', role: 'owner' }),
      await admin.api.put(at(owner), { role: 'member' }),
      await admin.api.put(at(owner), { status: 'suspended' }),
      await admin.api.delete(at(owner)),
      await owner.api.put(at(owner), { scopes: ['beta'] }),
      await owner.api.put(at(owner), { groups: [privileged] }),
      await member.api.put(at(member), { role: 'admin' }),
      await member.api.delete(at(admin)),
    ]) {
      expectRefusal(response, 403, 'access_denied');
    }
    await admin.api.ok.put(at(member), { scopes: ['beta', 'billing:read'], groups: [allowed] });
    await owner.api.ok.put(at(member), { role: 'owner' });
  });

  it('may leave, but the last owner or admin cannot go by any path', async () => {
    await member.api.ok.delete(at(member));
    expect(ids(await member.app.userinfo(member.tokens))).to.deep.equal([]);
    await tenant.join(org, await tenant.agent(), { scopes: ['admin'] });
    await tenant.core.ok.patch(`/users/${admin.id}`, { status: 'blocked' });
    await tenant.core.ok.patch(at(owner), { scopes: [], groups: [await group(['owner'])] });
    for (const response of [
      await owner.api.delete(at(owner)),
      await owner.api.put(at(owner), { status: 'suspended' }),
      await owner.api.put(at(owner), { groups: [], role: 'member' }),
    ]) {
      expectRefusal(response, 409, 'conflict');
    }
    expect(await tenant.core.ok.get(at(owner))).to.include({ role: 'owner', status: 'active' });
  });

  it('hand ownership over, and an admin stands in only where there is no owner', async () => {
    expectRefusal(
      await owner.api.post(`${org.path}/transfer-ownership`, { user_id: (await tenant.user()).id }),
      404,
      'not_found',
    );
    expect(
      (await owner.api.ok.post(`${org.path}/transfer-ownership`, { user_id: member.id })).organization.owner_user_id,
    ).to.equal(member.id);
    expect((await tenant.core.ok.get(at(owner))).role).to.equal('admin');
    expectRefusal(await admin.api.delete(org.path), 403, 'access_denied');
    await member.api.ok.delete(at(member));
    expect((await admin.api.ok.get(org.path)).organization.owner_user_id).to.equal(null);
    await admin.api.ok.delete(org.path);
  });

  describe('invited', () => {
    let guest;
    let invitation;
    let token;
    beforeEach(async () => {
      guest = await tenant.person();
      invitation = await admin.api.ok.post(`${org.path}/invitations`, {
        email: guest.email.toUpperCase(),
        role: 'admin',
      });
      token = new URL((await tenant.muster.mailbox.next(guest.email)).link).searchParams.get('token');
    });

    const accept = (person = guest) => person.api.post('/organizations/accept-invitation', { token });

    it('join with the mailed token, once, and only as the invited address', async () => {
      expectRefusal(await accept(member), 403, 'access_denied');
      const pinned = tenant.apiFor(await guest.app.signIn(guest, { org: (await tenant.orgOf(guest)).id }));
      expectRefusal(await accept({ api: pinned }), 404, 'not_found');
      const { status, body } = await accept();
      expect([status, body.organization.id, body.membership.role]).to.deep.equal([200, org.id, 'admin']);
      expectRefusal(await accept(), 409, 'conflict');
      expect((await admin.api.ok.get(`${org.path}/invitations?status=accepted`)).map(({ id }) => id)).to.deep.equal([
        invitation.id,
      ]);
    });

    it('do not join while the organization is suspended or full, or after a revocation', async () => {
      for (const changes of [{ status: 'suspended' }, { status: 'active', max_members: 3 }]) {
        await tenant.core.ok.patch(org.path, changes);
        expectRefusal(await accept(), 409, 'conflict');
      }
      await tenant.core.ok.patch(org.path, { max_members: null });
      expect((await admin.api.delete(`${org.path}/invitations/${invitation.id}`)).status).to.equal(204);
      expectRefusal(await accept(), 409, 'conflict');
    });

    it('leave all eight audit events behind', async () => {
      await accept();
      const second = await admin.api.ok.post(`${org.path}/invitations`, { email: `${unique('x')}@example.com` });
      await admin.api.ok.delete(`${org.path}/invitations/${second.id}`);
      await admin.api.ok.put(at(member), { user_title: 'No change of role' });
      await admin.api.ok.put(at(guest), { role: 'member' });
      await admin.api.ok.delete(at(guest));
      await admin.api.ok.patch(org.path, { name: unique('Renamed') });
      const events = await admin.api.ok.get(`${org.path}/audit-events`);
      expect(events.map(({ type }) => type).reverse()).to.deep.equal([
        'org_created',
        'org_invitation_sent',
        'org_invitation_accepted',
        'org_invitation_sent',
        'org_invitation_revoked',
        'member_role_changed',
        'member_removed',
        'org_updated',
      ]);
      expect(events[2].data).to.include({ user_id: guest.id, role: 'member', previous_role: 'admin' });
      await owner.api.ok.delete(org.path);
      expect((await tenant.admin.ok.get(`${org.path}/audit-events?type=org_deleted`))[0].actor.id).to.equal(owner.id);
    });
  });

  describe('on PostgreSQL', () => {
    const newRacingTenant = onPostgres();

    for (const [name, attack] of Object.entries({
      remove: (api, path) => api.delete(path),
      demote: (api, path) => api.put(path, { role: 'member' }),
      suspend: (api, path) => api.put(path, { status: 'suspended' }),
    })) {
      it(`two admins who ${name} each other, or themselves, at once leave one`, async () => {
        const racing = await newRacingTenant();
        const pair = [await racing.person(), await racing.person()];
        for (let round = 0; round < 8; round++) {
          const contested = await racing.org();
          for (const person of pair) await racing.join(contested, person, { scopes: ['admin'] });
          await times(2, (n) => attack(pair[n].api, `${contested.path}/members/${pair[(n + round) % 2].id}`));
          expect(await racing.core.ok.get(`${contested.path}/members?scope=admin&status=active`)).to.have.length(1);
        }
      });
    }
  });
});
