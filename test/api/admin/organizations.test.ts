import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { ids } from '../../support/app.ts';
import { newTenant } from '../../support/muster.ts';
import { unique } from '../../support/tenant.ts';
import { rejection } from '../../support/wait.ts';

describe('The Admin API', () => {
  let tenant;
  let admin;
  beforeEach(async () => {
    tenant = await newTenant();
    admin = tenant.admin;
  });

  it('creates, reads and updates an organization, with snake_case in and camelCase out', async () => {
    const { status, body } = await admin.post('/organizations', {
      name: 'Acme Corp',
      default_locale: 'en',
      default_login_methods: ['password', 'magic_link'],
    });
    expect(status).to.equal(201);
    expect(body).to.deep.include({
      name: 'Acme Corp',
      slug: 'acme-corp',
      status: 'active',
      isSuperAdmin: false,
      defaultLocale: 'en',
      defaultLoginMethods: ['password', 'magic_link'],
      tierId: null,
    });
    expect(await admin.ok.get(`/organizations/${body.id}`)).to.deep.equal(body);
    const updated = await admin.ok.put('/organizations/acme-corp', { name: 'Acme', default_locale: 'de' });
    expect(updated).to.deep.include({
      name: 'Acme',
      slug: 'acme-corp',
      defaultLocale: 'de',
      defaultLoginMethods: ['password', 'magic_link'],
    });
    expect(await tenant.core.ok.get(`/organizations/${body.id}`)).to.include({
      name: 'Acme',
      updated_at: Date.parse(updated.updatedAt),
    });
    expectRefusal(
      await admin.post('/organizations', { name: 'B', default_login_methods: ['fax'] }),
      400,
      'invalid_request',
      'default_login_methods.0',
    );
    expectRefusal(await admin.post('/organizations', {}), 400, 'invalid_request', 'name');
  });

  it('searches, filters, sorts and pages', async () => {
    for (const fields of [{ name: 'beta 100%' }, { name: 'Alpha', slug: 'first-one' }, { name: 'Gämma' }])
      await admin.ok.post('/organizations', fields);
    await admin.ok.post('/organizations/gamma/suspend');
    for (const [query, names] of Object.entries({
      '': ['Gämma', 'Alpha', 'beta 100%', 'Muster operators'],
      'sort=name&pageSize=3': ['Alpha', 'beta 100%', 'Gämma'],
      'sort=name&order=desc&pageSize=3&page=2': ['Alpha'],
      'sort=createdAt&order=asc&pageSize=1': ['Muster operators'],
      'search=GÄM': ['Gämma'],
      'search=first': ['Alpha'],
      'search=%25': ['beta 100%'],
      'search=_': [],
      'status=suspended': ['Gämma'],
    })) {
      expect(
        (await admin.ok.get(`/organizations?${query}`)).map(({ name }) => name),
        query,
      ).to.deep.equal(names);
    }
    expect((await admin.get('/organizations')).body.pagination).to.deep.equal({
      total: 4,
      page: 1,
      pageSize: 20,
      totalPages: 1,
    });
  });

  it('suspends, activates and archives, which the other APIs, the next token and the log all show', async () => {
    const org = await tenant.org();
    const [member, operator] = [await tenant.person(org), await tenant.operator()];
    for (const [verb, status] of [
      ['suspend', 'suspended'],
      ['activate', 'active'],
      ['archive', 'archived'],
    ]) {
      expect((await operator.api.ok.post(`/admin${org.path}/${verb}`)).status).to.equal(status);
      expect(await tenant.core.ok.get(org.path)).to.include({ status, status_by: operator.id });
      expect((await member.api.ok.get(org.path)).organization.status).to.equal(status);
      expect(ids(await member.app.userinfo(member.tokens))).to.deep.equal(status === 'active' ? [org.id] : []);
    }
    expect(
      await tenant.eventTypes({ event_types: 'organization.suspended,organization.reactivated,organization.archived' }),
    ).to.have.length(3);
    expect((await rejection(member.app.signIn(member, { org: org.id }))).error).to.equal('access_denied');
    for (const response of [
      await admin.post(`${org.path}/activate`),
      await admin.post(`${org.path}/suspend`),
      await tenant.core.patch(org.path, { status: 'active' }),
    ]) {
      expectRefusal(response, 409, 'conflict');
    }
  });

  it('holds a user’s new organization until it is approved, or rejects it for good', async () => {
    await tenant.core.ok.patch('', { settings: { organization_approval: true } });
    const ada = await tenant.person();
    const pro = await admin.ok.post('/tiers', { name: 'Pro', default_max_services: 10 });
    const [good, bad] = [
      await ada.api.ok.post('/organizations', { name: 'Good' }),
      await ada.api.ok.post('/organizations', { name: 'Bad' }),
    ];
    expect([good.organization.status, ids(await ada.app.access(good))]).to.deep.equal(['pending', []]);
    expect(await ada.api.ok.get('/organizations?status=pending')).to.have.length(2);
    expectRefusal(await ada.api.post('/organizations/good/invitations', { email: 'a@example.com' }), 409, 'conflict');
    expectRefusal(await admin.post('/organizations/good/activate'), 409, 'conflict');

    expect(await admin.ok.post('/organizations/good/approve', { tier_id: pro.id })).to.include({
      status: 'active',
      maxServices: 10,
      maxUsers: null,
    });
    expect(await admin.ok.post('/organizations/bad/reject', { reason: 'Spam' })).to.include({
      status: 'rejected',
      statusReason: 'Spam',
    });
    for (const path of ['/bad/approve', '/good/reject', '/good/approve'])
      expectRefusal(await admin.post(`/organizations${path}`), 409, 'conflict');
    expect(ids(await ada.app.userinfo(bad))).to.deep.equal([good.organization.id]);
    expect(await tenant.eventTypes({ event_types: 'organization.approved,organization.rejected' })).to.have.length(2);
    expect((await admin.ok.post('/organizations', { name: 'Ours' })).status).to.equal('active');
  });

  it('gives an organization its tier’s limits, as they change, unless it has its own', async () => {
    const [free] = await admin.ok.get('/tiers');
    expect(free).to.include({ name: 'Free', defaultMaxServices: 3, defaultMaxUsers: 100, isDefault: true });
    const org = await tenant.org();
    const limits = async () =>
      (({ max_services, max_members }) => [max_services, max_members])(await tenant.core.ok.get(org.path));
    await admin.ok.patch(`${org.path}/tier`, { tier_id: free.id, max_services: 7 });
    expect(await limits()).to.deep.equal([7, 100]);
    await admin.ok.put(`/tiers/${free.id}`, { default_max_services: 1, default_max_users: 1 });
    expect(await limits()).to.deep.equal([7, 1]);
    await tenant.join(org, await tenant.user());
    expectRefusal(
      await tenant.core.post(`${org.path}/members`, { member_id: (await tenant.user()).id }),
      409,
      'conflict',
    );
    await admin.ok.patch(`${org.path}/tier`, { max_services: null, max_users: 5 });
    expect(await limits()).to.deep.equal([1, 5]);

    const next = await admin.ok.post('/tiers', { name: 'Starter', is_default: true });
    const { api } = await tenant.person();
    expect((await api.ok.post('/organizations', { name: 'New' })).organization.tier_id).to.equal(next.id);
    for (const { id } of [free, next]) expectRefusal(await admin.delete(`/tiers/${id}`), 409, 'conflict');
    const [foreign] = await (await tenant.sibling()).admin.ok.get('/tiers');
    expectRefusal(await admin.patch(`${org.path}/tier`, { tier_id: foreign.id }), 400, 'invalid_request', 'tier_id');
    await admin.ok.patch(`${org.path}/tier`, { tier_id: null });
    await admin.ok.delete(`/tiers/${free.id}`);
  });

  it('counts what destroying takes, does nothing on a dry run, and leaves the users', async () => {
    const org = await tenant.org({ slug: 'acme', claims: { a: 1, b: 2, c: 3, d: 4 } });
    const owner = await tenant.person(org, ['owner']);
    for (const type of ['web', 'm2m', 'm2m']) await owner.api.ok.post(`${org.path}/services`, { name: 'S', type });
    for (const scopes of [
      ['a', 'b', 'c'],
      ['c', 'd', 'e'],
    ])
      await tenant.core.ok.post(`${org.path}/groups`, { name: unique('G'), scopes });
    const cascadeCounts = { applications: 1, clients: 3, users: 1, roles: 2, permissions: 5, claim_definitions: 4 };
    const organization = await admin.ok.get(org.path);
    expect(await admin.ok.delete('/organizations/acme?dry-run=true')).to.deep.equal({
      dryRun: true,
      organization,
      cascadeCounts,
    });
    expectRefusal(await admin.delete('/organizations/acme?dryRun=true'), 400, 'invalid_request', 'dryRun');
    expect(await admin.ok.delete('/organizations/acme')).to.deep.equal({ organization, cascadeCounts });
    expectRefusal(await admin.delete('/organizations/acme'), 404, 'not_found');
    expect((await tenant.core.ok.get('/clients')).map(({ id }) => id)).to.deep.equal([owner.app.id]);
    expect(ids(await owner.app.userinfo(owner.tokens))).to.deep.equal([]);
  });

  it('protects the super-admin organization from everyone, and its members from a plain operator', async () => {
    const { path } = await tenant.superAdminOrg();
    const [owner, clerk] = [await tenant.operator(), await tenant.operator(['ORG_UPDATE', 'ORG_ARCHIVE'])];
    for (const response of [
      await owner.api.post(`/admin${path}/suspend`),
      await owner.api.post(`/admin${path}/archive`),
      await owner.api.delete(`/admin${path}?dry-run=true`),
      await clerk.api.delete(`/admin${path}`),
      await owner.api.delete(path),
    ]) {
      expectRefusal(response, 400, 'invalid_request');
    }
    expectRefusal(await clerk.api.put(`/admin${path}`, { default_login_methods: ['passkey'] }), 403, 'access_denied');
    expectRefusal(await clerk.api.put(`${path}/members/${clerk.id}`, { role: 'admin' }), 403, 'access_denied');
    await owner.api.ok.put(`${path}/members/${clerk.id}`, { scopes: ['ORG_READ'] });
    await clerk.api.ok.get('/admin/organizations');

    await tenant.core.ok.patch(`/clients/${owner.app.id}`, { scopes: [] });
    expectRefusal(await owner.api.get('/admin/organizations'), 403, 'insufficient_scope');
  });
});
