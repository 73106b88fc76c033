import { expect } from 'chai';
import { MOST_NAMED } from '../../../src/journal/signals.ts';
import { API, verifiersFor } from '../../sdk/verify/support.ts';
import { expectRefusal } from '../../support/api.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { justBeforeCommit, queuedBehind } from '../../support/races.ts';
import { tryRoleLosses } from '../../support/role-losses.ts';
import { eventually } from '../../support/wait.ts';

describe('Roles and plans', () => {
  let tenant;
  let ok;
  beforeEach(async () => {
    tenant = await newTenant();
    ({ ok } = tenant.core);
    for (const key of ['invoices:read', 'invoices:write']) await ok.post('/permissions', { key });
    await ok.post('/permissions', { key: 'invoices:export', entitlement: 'exports' });
    await ok.post('/roles', { key: 'accountant', permissions: ['invoices:read', 'invoices:export'] });
  });

  it('start with the three words, which are held as scopes and as roles alike', async () => {
    expect((await ok.get('/roles')).map(({ key, assignable }) => [key, assignable])).to.deep.equal([
      ['owner', true],
      ['admin', true],
      ['member', true],
      ['accountant', false],
    ]);
    const [org, user] = [await tenant.org(), await tenant.user()];
    const path = `${org.path}/members/${user.id}`;
    expect(await tenant.join(org, user, { roles: ['accountant'] })).to.deep.include({
      scopes: ['member'],
      roles: ['member', 'accountant'],
      effective_scopes: ['invoices:read', 'member'],
    });
    expect(await ok.patch(path, { scopes: ['admin', 'x'] })).to.deep.include({ roles: ['admin', 'accountant'] });
    expect(await ok.patch(path, { roles: ['owner'] })).to.deep.include({
      scopes: ['x', 'owner'],
      roles: ['owner'],
      role: 'owner',
    });
    expectRefusal(await tenant.core.delete('/roles/member?force=true'), 409, 'conflict');
  });

  it('refuse what is no role or permission, with the field', async () => {
    const [org, other, user] = [await tenant.org(), await tenant.org(), await tenant.user()];
    await ok.post(`${other.path}/roles`, { key: 'org-theirs' });
    for (const [path, body, field] of [
      ['/permissions', { key: 'admin' }, 'key'],
      ['/roles', { key: 'org-mine' }, 'key'],
      ['/roles', { key: 'boss', permissions: ['owner'] }, 'permissions.0'],
      ['/roles', { key: 'typo', permissions: ['invoices:read', 'invoice:read'] }, 'permissions.1'],
      [`${org.path}/roles`, { key: 'accountant' }, 'key'],
      [`${org.path}/members`, { member_id: user.id, roles: ['org-theirs'] }, 'roles.0'],
      [`${org.path}/groups`, { name: 'Group', roles: ['constructor'] }, 'roles.0'],
      [`${org.path}/invitations`, { email_invited: 'a@example.com', roles: ['member', 'nothing'] }, 'roles.1'],
      ['/organizations', { entitlement_overrides: { exports: 'yes' } }, 'entitlement_overrides.exports'],
    ])
      expectRefusal(await tenant.core.post(path, body), 400, 'invalid_request', field);
    expectRefusal(await tenant.core.patch('/roles/accountant', { key: 'other' }), 400, 'invalid_request', 'key');
    expectRefusal(await tenant.core.post('/roles', { key: 'accountant' }), 409, 'conflict');
  });

  it('write no membership when edited, need a word to be deleted while held, and do not come back with their key', async () => {
    const [org, user] = [await tenant.org(), await tenant.user()];
    const { updated_at } = await tenant.join(org, user, { roles: ['accountant'] });
    const invitation = await tenant.invite(org, 'guest@example.com', { roles: ['accountant'] });
    const member = () => ok.get(`${org.path}/members/${user.id}`);
    await ok.patch('/roles/accountant', { permissions: ['invoices:write'] });
    expect(await member()).to.deep.include({ updated_at, effective_scopes: ['invoices:write', 'member'] });

    expectRefusal(await tenant.core.delete('/roles/accountant'), 409, 'conflict');
    const narrow = await tenant.withKey(['issuers.roles:write']);
    expectRefusal(await narrow.core.delete('/roles/accountant?replace_with=owner'), 403, 'insufficient_scope');
    await ok.post('/roles', { key: 'clerk', permissions: ['invoices:read'] });
    await ok.delete('/roles/accountant?replace_with=clerk');
    await ok.post('/roles', { key: 'accountant', permissions: ['invoices:write'] });
    expect((await member()).effective_scopes).to.deep.equal(['invoices:read', 'member']);
    const guest = await tenant.user({ email: 'guest@example.com' });
    await tenant
      .apiFor(await tenant.signedInBrowser(guest))
      .ok.post('/organizations/accept-invitation', { token: invitation.token });
    expect((await ok.get(`${org.path}/members/${guest.id}`)).roles).to.deep.equal(['member', 'clerk']);
  });

  it('withhold a permission however it is held, and Explain says why', async () => {
    const [user, app] = [await tenant.user(), await tenant.app()];
    const tier = await tenant.admin.ok.post('/tiers', { name: 'Pro', entitlements: ['exports'] });
    const org = await tenant.org();
    const group = await ok.post(`${org.path}/groups`, { name: 'Finance', roles: ['accountant'] });
    await tenant.join(org, user, { scopes: ['invoices:export'], groups: [group.id] });
    const key = await ok.post(`${org.path}/api-keys`, { scopes: ['invoices:export'] });
    const state = async () => {
      const [{ scopes, entitlements }] = (await app.signIn(user)).claims().organizations;
      return [scopes, entitlements, (await ok.get(org.path)).entitlements, (await tenant.keyInfo(key)).body.scopes];
    };
    expect(await state()).to.deep.equal([['invoices:read'], undefined, [], []]);
    const byGroup = { role: 'accountant', group_id: group.id };
    expect((await ok.get(`/users/${user.id}/claims`)).sources).to.deep.equal([
      {
        org_id: org.id,
        scope: 'invoices:export',
        from: [{ role: null, group_id: null }, byGroup],
        missing_entitlement: 'exports',
      },
      { org_id: org.id, scope: 'invoices:read', from: [byGroup], missing_entitlement: null },
    ]);
    await ok.patch(org.path, { tier_id: tier.id });
    expect(await state()).to.deep.equal([
      ['invoices:export', 'invoices:read'],
      ['exports'],
      ['exports'],
      ['invoices:export'],
    ]);
  });

  it('neither give nor take an operator’s rights', async () => {
    const operators = await tenant.superAdminOrg();
    const [reader, nobody] = [await tenant.operator(['member', 'ORG_READ']), await tenant.operator(['member'])];
    await ok.post('/permissions', { key: 'ORG_READ', entitlement: 'never' });
    for (const key of ['member', 'accountant']) await ok.patch(`/roles/${key}`, { permissions: ['ORG_READ'] });
    await ok.patch(`${operators.path}/members/${nobody.id}`, { roles: ['member', 'accountant'] });
    const statuses = async () => [
      (await reader.api.get('/admin/tiers')).status,
      (await nobody.api.get('/admin/tiers')).status,
    ];
    expect(await statuses()).to.deep.equal([200, 403]);
    await ok.patch('/permissions/ORG_READ', { entitlement: null });
    await ok.delete('/roles/accountant?replace_with=owner');
    expect(await statuses()).to.deep.equal([200, 403]);
  });

  describe('and a live verifier', () => {
    let verifiers;
    let app;
    beforeEach(async () => {
      [verifiers, app] = [await verifiersFor(tenant), await tenant.app({ resources: [API] })];
    });
    afterEach(() => verifiers.close());

    it('stops honouring a permission by every path', async () => {
      const verifier = verifiers.start({ live: true });
      expect(await tryRoleLosses(tenant, app, verifier, API)).to.have.length(16);
    });

    it('spares those whom an edit does not reach, and judges no earlier token after one that reaches too many', async () => {
      const verifier = verifiers.start({ live: { fallback: 'refuse' } });
      const [holder, other, org] = [
        await tenant.user(),
        await tenant.user(),
        await tenant.org({ entitlement_overrides: { exports: true } }),
      ];
      await tenant.join(org, holder, { roles: ['accountant'] });
      await tenant.join(org, other);
      const [held, spared] = [await app.signIn(holder, { resource: API }), await app.signIn(other, { resource: API })];
      await ok.patch('/roles/accountant', { permissions: ['invoices:read', 'invoices:write'] });
      await eventually(async () => (await verifier.verify(held.access_token)).outdated.length > 0);
      const caller = await verifier.verify(spared.access_token);
      expect([
        caller.entitled(org.id, 'exports'),
        caller.entitled(org.id, 'sso'),
        caller.entitled(undefined, 'exports'),
      ]).to.deep.equal([true, false, false]);

      for (let count = 0; count < MOST_NAMED; count++)
        await ok.post(`${org.path}/groups`, { name: 'Group', roles: ['accountant'] });
      await ok.patch('/roles/accountant', { permissions: [] });
      const late = verifiers.start({ live: { fallback: 'refuse' } });
      for (const each of [verifier, late])
        await eventually(() =>
          each.verify(spared.access_token).then(
            () => false,
            ({ status }) => status === 401,
          ),
        );
      expect((await late.verify((await app.refresh(spared)).access_token)).can(org.id)).to.equal(true);
    });
  });
});

describe('Changes to roles and plans at the same moment, on PostgreSQL', () => {
  const newTenant = onPostgres();
  let verifiers;
  after(() => verifiers?.close());

  it('outdate a token that an upgrade gave a permission while its loss was waiting', async () => {
    const tenant = await newTenant();
    const app = await tenant.app({ resources: [API] });
    verifiers = await verifiersFor(tenant);
    const verifier = verifiers.start({ live: true });
    await tenant.core.ok.post('/permissions', { key: 'pay', entitlement: 'billing' });
    const losses = [
      (org) => tenant.core.ok.patch(org.path, { tier_id: null }),
      (org, user) => tenant.core.ok.patch(`${org.path}/members/${user.id}`, { scopes: [] }),
    ];
    for (const [index, lose] of losses.entries()) {
      const [user, tier] = [await tenant.user(), await tenant.admin.ok.post('/tiers', { name: `Plan ${index}` })];
      const org = await tenant.orgOf(user, { tier_id: tier.id }, { scopes: ['pay'] });
      const upgrade = async () => {
        await tenant.admin.ok.put(`/tiers/${tier.id}`, { entitlements: ['billing'] });
        return app.signIn(user, { resource: API });
      };
      const lock = `SELECT FROM ${index === 0 ? 'organizations WHERE id' : 'memberships WHERE org_id'} = $1 FOR NO KEY UPDATE`;
      const [, tokens] = await queuedBehind(tenant, lock, [org.id], () => lose(org, user), upgrade);
      expect(tokens.claims().organizations[0].scopes).to.deep.equal(['pay']);
      await eventually(async () => !(await verifier.verify(tokens.access_token)).can(org.id, 'pay'), `loss ${index}`);
    }
  });

  it('leave a deleted role on nobody, whichever comes first', async () => {
    const tenant = await newTenant();
    const [user, org] = [await tenant.user(), await tenant.org()];
    await tenant.join(org, user);
    await tenant.join(org, await tenant.user());
    const path = `${org.path}/members/${user.id}`;
    const [give, remove] = [
      () => tenant.core.patch(path, { roles: ['brief'] }),
      () => tenant.core.delete('/roles/brief?force=true'),
    ];
    for (const [steps, statuses] of [
      [
        [give, remove],
        [200, 204],
      ],
      [
        [remove, give],
        [204, 400],
      ],
    ]) {
      await tenant.core.ok.post('/roles', { key: 'brief' });
      await tenant.core.ok.post(`${org.path}/groups`, { name: 'Group', roles: ['brief'] });
      expect((await justBeforeCommit(tenant, ...steps)).map(({ status }) => status)).to.deep.equal(statuses);
      expect((await tenant.core.ok.get(path)).roles).to.deep.equal([]);
    }
  });
});
