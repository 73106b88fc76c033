import { expect } from 'chai';
import fc from 'fast-check';
import { amrOf, missingStep, signInsHeldBack } from '../../../src/model/assurance/assurance.ts';
import { newId } from '../../../src/platform/ids.ts';
import { insertMany } from '../../../src/platform/insert-many.ts';
import { signInParts } from '../../../src/sdk/verify/knowledge.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant } from '../../support/muster.ts';
import { CLAIMS_CHANGE, newReceiver, SESSION_REVOKED, subjectOf } from './receiver.ts';

describe('Signals', () => {
  let tenant;
  let stream;
  let user;
  before(async () => {
    tenant = await newTenant();
    user = await tenant.user();
    stream = await (await newReceiver(tenant)).open();
  });

  async function signalsOf(change) {
    await stream.take();
    await change();
    return stream.take();
  }

  /** Each step is a request, and the one signal's reason and what it outdates; or nothing, when there must be none. */
  async function expectSignals(subject, steps) {
    await stream.take();
    for (const [method, path, body, reason, outdates] of steps) {
      await tenant.core.ok[method](path, body);
      const seen = (await stream.take()).map((each) => [
        each.type,
        subjectOf(each),
        each.event.reason_admin.en,
        each.event.outdates,
      ]);
      const expected = reason ? [[CLAIMS_CHANGE, subject, reason, outdates]] : [];
      expect(seen, `${method} ${JSON.stringify(body)}`).to.deep.equal(expected);
    }
  }

  it('tell of a suspension once, as CAEP writes it, and name its event', async () => {
    const org = await tenant.orgOf(user);
    await tenant.join(org, await tenant.agent());
    const [signal, ...others] = await signalsOf(() => tenant.core.ok.patch(org.path, { status: 'suspended' }));
    const [event] = await tenant.events({ org_id: org.id, event_types: 'organization.updated' });
    expect(others).to.deep.equal([]);
    expect(signal).to.deep.include({
      type: CLAIMS_CHANGE,
      txn: event.id,
      sub_id: { format: 'complex', tenant: { format: 'opaque', id: org.id } },
    });
    const { claims_version, event_timestamp } = signal.event;
    expect(signal.event).to.deep.include({ initiating_entity: 'admin', claims: { claims_version, organizations: [] } });
    expect(event_timestamp).to.be.closeTo(event.created_at / 1000, 30);
  });

  it('tell of each change to an organization that a token could show, and of no other', async () => {
    const { id, path } = await tenant.orgOf(user);
    await expectSignals({ tenant: id }, [
      ['patch', path, { metadata: { crm: 1 }, description: 'Makers' }],
      ['patch', path, { claims: { plan: 'pro' } }, 'organization_updated', ['entry']],
      ['patch', path, { claims: { plan: 'pro' } }],
      ['patch', path, { name: 'Renamed', slug: 'renamed' }, 'organization_updated', ['name', 'slug']],
      ['patch', path, { security: { mfa_required: true } }, 'organization_updated', ['single_factor']],
      ['patch', path, { security: { mfa_required: false } }, 'organization_updated', []],
      ['patch', path, { status: 'suspended' }, 'organization_suspended', ['entry']],
      ['patch', path, { status: 'suspended', name: 'Unseen' }],
      ['patch', path, { status: 'active' }, 'organization_active', []],
      ['delete', path, undefined, 'organization_deleted', ['entry']],
    ]);
  });

  it('tell of each change to a membership or a group', async () => {
    const org = await tenant.org();
    const create = (scopes) => tenant.core.ok.post(`${org.path}/groups`, { name: 'Group', scopes });
    const [group, empty] = [await create(['read', 'write']), await create([])];
    const [member, groupPath] = [`${org.path}/members/${user.id}`, `${org.path}/groups/${group.id}`];
    await expectSignals({ user: user.id, tenant: org.id }, [
      ['post', `${org.path}/members`, { member_id: user.id }, 'membership_created', []],
      ['patch', member, { metadata: { desk: 4 } }],
      ['patch', member, { scopes: ['admin'] }, 'membership_updated', ['entry']],
      ['patch', member, { user_title: 'Chief' }, 'membership_updated', ['entry']],
      ['patch', member, { groups: [empty.id] }, 'membership_updated', ['groups']],
      ['patch', member, { groups: [group.id] }, 'membership_updated', ['entry']],
      ['patch', member, { status: 'suspended' }, 'membership_suspended', ['entry']],
      ['patch', member, { status: 'active' }, 'membership_reactivated', []],
      ['delete', member, undefined, 'membership_deleted', ['entry']],
    ]);
    await expectSignals({ tenant: org.id, group: group.id }, [
      ['patch', groupPath, { name: 'Renamed', scopes: ['write', 'read'] }],
      ['patch', groupPath, { scopes: ['read', 'write', 'pay'] }, 'group_updated', []],
      ['patch', groupPath, { scopes: ['read'] }, 'group_updated', []],
      ['delete', groupPath, undefined, 'group_deleted', [`group:${group.id}`]],
    ]);
  });

  it('name each member who loses a group’s scope, unless the group has over a hundred', async () => {
    const org = await tenant.org({ max_members: 200 });
    const group = await tenant.core.ok.post(`${org.path}/groups`, { name: 'All', scopes: ['read', 'write', 'pay'] });
    await tenant.join(org, user, { groups: [group.id], scopes: ['write'] });
    const narrowedTo = async (scopes) =>
      (await signalsOf(() => tenant.core.ok.patch(`${org.path}/groups/${group.id}`, { scopes }))).map((signal) => [
        subjectOf(signal).user,
        signal.event.outdates,
      ]);
    expect(await narrowedTo(['read'])).to.deep.equal([
      [undefined, []],
      [user.id, ['scope:pay']],
    ]);

    const { db } = tenant.muster.platform;
    const [person, membership] = [
      await db('users').where({ issuer_id: tenant.issuerId, id: user.id }).first(),
      await db('memberships').where({ issuer_id: tenant.issuerId, org_id: org.id }).first(),
    ];
    const ids = Array.from({ length: 100 }, () => newId('usr'));
    await insertMany(
      db,
      'users',
      ids.map((id) => ({ ...person, id, email: `${id.toLowerCase()}@example.com` })),
    );
    await insertMany(
      db,
      'memberships',
      ids.map((id) => ({ ...membership, id: newId('mem'), member_id: id, user_id: id })),
    );
    expect(await narrowedTo([])).to.deep.equal([[undefined, ['scope:read']]]);
  });

  it('tell of a sign-in that ends, and of a user who is blocked', async () => {
    const [app, browser] = [await tenant.app(), new Browser()];
    const { sid } = await app.access(await app.signIn(user, {}, browser));
    const [logout] = await signalsOf(() => app.logout(browser));
    expect([logout.type, logout.event.initiating_entity]).to.deep.equal([SESSION_REVOKED, 'user']);
    expect(logout.sub_id).to.deep.equal({
      format: 'complex',
      user: { format: 'iss_sub', iss: tenant.issuerUrl, sub: user.id },
      session: { format: 'opaque', id: sid },
    });
    const blocked = await signalsOf(() => tenant.core.ok.patch(`/users/${user.id}`, { status: 'blocked' }));
    expect(blocked.map((signal) => [signal.type, subjectOf(signal)])).to.deep.equal([
      [SESSION_REVOKED, { user: user.id }],
    ]);
  });

  it('are not written for a change that is refused', async () => {
    const [org, other] = [await tenant.org(), await tenant.org()];
    const refused = async () =>
      expect((await tenant.core.patch(org.path, { status: 'suspended', name: other.name })).status).to.equal(409);
    expect(await signalsOf(refused)).to.deep.equal([]);
  });

  it('name only the organizations that the receiver’s client may see now', async () => {
    const [seen, hidden] = [await tenant.org(), await tenant.org()];
    const listed = await newReceiver(tenant, { organizations: { mode: 'allowlist', ids: [seen.id] } });
    const blind = await newReceiver(tenant, { organizations: { mode: 'none' } });
    const streams = [await listed.open(), await blind.open(), await (await newReceiver(await tenant.sibling())).open()];
    const leaver = await tenant.user({ password: undefined });
    await tenant.join(hidden, leaver);
    for (const { path } of [hidden, seen]) await tenant.core.ok.patch(path, { status: 'suspended' });
    await tenant.core.ok.delete(`/users/${leaver.id}`);
    const heard = await Promise.all(streams.map(async (each) => (await each.take()).map(subjectOf)));
    expect(heard).to.deep.equal([[{ tenant: seen.id }, { user: leaver.id }], [{ user: leaver.id }], []]);
    const backlog = await listed.send('GET', `${tenant.issuerUrl}/ssf/backlog?stream_id=${streams[0].id}`);
    expect(backlog.text).to.include(seen.id).and.not.to.include(hidden.id);

    await tenant.core.ok.patch(seen.path, { status: 'active' });
    await tenant.core.ok.patch(`/clients/${listed.app.id}`, { organizations: { ids: [] } });
    expect(await streams[0].take()).to.deep.equal([]);
  });

  it('name every sign-in that a change of rules holds back', () => {
    const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
    const ways = ['password', 'magic_link', 'passkey'];
    const rules = fc.record({
      mfa: maybe(fc.constant(true)),
      methods: maybe(fc.subarray(ways)),
      connection: maybe(
        fc.record({
          key: fc.constantFrom('sso:a', 'sso:b'),
          trustMfa: fc.boolean(),
          bound: fc.subarray(['a.example']),
        }),
      ),
    });
    const signIn = fc.record({
      email: fc.constantFrom('x@a.example', 'x@b.example'),
      methods: fc
        .tuple(fc.subarray([...ways, 'sso:a', 'sso:b'], { minLength: 1, maxLength: 2 }), fc.subarray(['totp']))
        .map((used) => used.flat()),
    });
    const holds = (before, after, used) =>
      Boolean(missingStep(before, used)) ||
      !missingStep(after, used) ||
      signInsHeldBack(before, after).some((part) => signInParts(amrOf(used.methods)).includes(part));
    fc.assert(fc.property(fc.option(rules), fc.option(rules), signIn, holds), { seed: 11, numRuns: 5000 });
  });
});
