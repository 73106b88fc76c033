import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { newTenant } from '../../support/muster.ts';
import { unique } from '../../support/tenant.ts';
import { clientFor } from '../scim/directory.ts';

/** Every way in which an organization hands something out, against everything that it could try to hand out. */
describe('What an organization’s own people hand out', () => {
  let tenant;
  let ok;
  let app;
  let org;
  let owner;
  before(async () => {
    tenant = await newTenant();
    ({ ok } = tenant.core);
    app = await tenant.app();
    for (const key of ['offered', 'listed', 'kept', 'theirs']) await ok.post('/permissions', { key });
    org = await tenant.ssoOrg({ group_attribute: 'groups' }, { scopes: ['listed'] });
    const other = await tenant.org({ scopes: ['theirs'] });
    await ok.post('/roles', { key: 'open', permissions: ['offered'], assignable: true });
    await ok.post('/roles', { key: 'closed', permissions: ['kept'] });
    await ok.post(`${org.path}/roles`, { key: 'org-plain', permissions: ['listed'] });
    await ok.post(`${org.path}/roles`, { key: 'org-by-operator', permissions: ['kept'] });
    await ok.post(`${other.path}/roles`, { key: 'org-theirs', permissions: ['theirs'] });
    owner = await tenant.person(org, ['owner']);
  });

  // The role, the permission that it gives, and whether the organization may hand that out.
  const ROLES = [
    ['open', 'offered', true],
    ['org-plain', 'listed', true],
    ['closed', 'kept', false],
    ['org-by-operator', 'kept', false],
    ['org-theirs', 'theirs', false],
  ];

  const api = (method, path, body) => owner.api[method](org.path + path, body);
  const portal = (path) => owner.browser.open(`${tenant.issuerUrl}/portal/organizations/${org.id}${path}`);
  const scopesOf = async ({ id }) => (await tenant.core.get(`${org.path}/members/${id}`)).data?.effective_scopes ?? [];
  const give = (user, fields) => ok.patch(`${org.path}/members/${user.id}`, fields);
  /** As an operator could have made it. One with another organization's role cannot exist, and stays empty. */
  const groupWith = async (role) =>
    ok.post(`${org.path}/groups`, { name: unique('Group'), roles: role === 'org-theirs' ? [] : [role] });
  async function ownRoleOf(user) {
    const role = await ok.post(`${org.path}/roles`, { key: unique('org-held') });
    await give(user, { roles: [role.key] });
    return role;
  }
  async function accepting(user, invite) {
    await ok.delete(`${org.path}/members/${user.id}`);
    await invite();
    if (
      !(await ok.get(`${org.path}/invitations?status=pending`)).some(
        ({ email_invited }) => email_invited === user.email,
      )
    )
      return;
    const token = new URL((await tenant.muster.mailbox.next(user.email, '/accept')).link).searchParams.get('token');
    await tenant.apiFor(await tenant.signedInBrowser(user)).ok.post('/organizations/accept-invitation', { token });
  }
  const signIn = (user, groups) => app.signInBySso(user.email, { groups });

  const PATHS = {
    assigning: (user, role) => api('patch', `/members/${user.id}`, { roles: ['member', role] }),
    'assigning in the portal': async (user, role) =>
      (await portal(`/members/${user.id}`)).submit({ roles: role }, 'Save'),
    async 'assigning beside a demotion'(user, role) {
      await give(user, { scopes: ['admin'] });
      expect((await api('patch', `/members/${user.id}`, { roles: ['member', role] })).body.role).to.equal('member');
    },
    'assigning beside a suspension': (user, role) =>
      api('patch', `/members/${user.id}`, { status: 'suspended', roles: [role] }),
    'putting them in a group': async (user, role) =>
      api('patch', `/members/${user.id}`, { groups: [(await groupWith(role)).id] }),
    async 'giving their group the role'(user, role) {
      const { id } = await ok.post(`${org.path}/groups`, { name: 'Theirs', scopes: [] });
      await give(user, { groups: [id] });
      await (await portal(`/groups/${id}`)).submit({ roles: role }, 'Save');
    },
    async 'giving it as the group loses admin'(user, role) {
      const { id } = await ok.post(`${org.path}/groups`, { name: 'Admins', scopes: ['admin'] });
      await give(user, { groups: [id] });
      await (await portal(`/groups/${id}`)).submit({ roles: role, scopes: [] }, 'Save');
    },
    async 'making a role'(user, _role, permission) {
      const key = unique('org-made');
      await api('post', '/roles', { key, permissions: [permission] });
      await api('patch', `/members/${user.id}`, { roles: [key] });
    },
    'editing a role': async (user, _role, permission) =>
      api('patch', `/roles/${(await ownRoleOf(user)).key}`, { permissions: [permission] }),
    'editing a role in the portal': async (user, _role, permissions) =>
      (await portal(`/roles/${(await ownRoleOf(user)).id}`)).submit({ permissions }, 'Save'),
    'replacing a role': async (user, role) =>
      api('delete', `/roles/${(await ownRoleOf(user)).key}?replace_with=${role}`),
    'replacing a role in the portal': async (user, role) =>
      (await portal(`/roles/${(await ownRoleOf(user)).id}/delete`)).submit({ replace_with: role }, 'Delete'),
    'an invitation': (user, role) =>
      accepting(user, () => api('post', '/invitations', { email: user.email, roles: [role] })),
    'an invitation in the portal': (user, role) =>
      accepting(user, async () => (await portal('/invitations')).submit({ emails: user.email, roles: role })),
    async 'a directory'(user, role) {
      const token = await ok.post(`${org.path}/scim-tokens`);
      await clientFor(token).patch(`/Groups/${(await groupWith(role)).id}`, {
        schemas: ['urn:ietf:params:scim:api:messages:2.0:PatchOp'],
        Operations: [{ op: 'add', path: 'members', value: [{ value: user.id }] }],
      });
      await ok.delete(`${org.path}/scim-tokens/${token.id}`);
    },
    async 'a mapping'(user, role) {
      await api('put', '/sso/group-mappings', {
        group_mappings: [{ value: user.id, group_id: (await groupWith(role)).id }],
      });
      await signIn(user, [user.id]);
    },
    async 'a mapping whose group gains the role later'(user, role) {
      await ok.patch(org.path, { sso: { group_mappings: [{ value: user.id, group_id: (await groupWith(role)).id }] } });
      await signIn(user, [user.id]);
    },
  };

  for (const [name, attempt] of Object.entries(PATHS)) {
    it(`by ${name} is exactly what is on offer`, async () => {
      for (const [role, permission, isOnOffer] of ROLES) {
        const user = await tenant.user({ email: org.address(), email_verified: true });
        await tenant.join(org, user);
        await attempt(user, role, permission);
        expect((await scopesOf(user)).includes(permission), `${permission}, by ${role}`).to.equal(isOnOffer);
      }
    });
  }

  it('by a key or as a plain scope is only what its scopes list', async () => {
    for (const permission of ['listed', 'offered', 'kept']) {
      await (await portal('/keys/new')).submit({ name: permission, scopes: permission });
      await api('patch', `/members/${owner.id}`, { scopes: [permission] });
    }
    expect((await ok.get(`${org.path}/api-keys`)).map(({ scopes }) => scopes)).to.deep.equal([['listed']]);
    expect(await scopesOf(owner)).to.deep.equal(['listed', 'owner']);
  });

  it('makes no owner for an admin, no admin by a role, and leaves no organization without one', async () => {
    const [admin, user] = [await tenant.person(org, ['admin']), await tenant.user()];
    await tenant.join(org, user);
    const { key } = await ownRoleOf(user);
    for (const [method, path, body] of [
      ['patch', `/members/${user.id}`, { roles: ['owner'] }],
      ['post', '/invitations', { email: 'heir@example.com', roles: ['owner'] }],
      ['delete', `/roles/${key}?replace_with=owner`],
      ['patch', `/members/${owner.id}`, { roles: ['member'] }],
    ])
      expectRefusal(await admin.api[method](org.path + path, body), 403, 'access_denied');
    expectRefusal(
      await api('patch', `/roles/${key}`, { permissions: ['admin'] }),
      400,
      'invalid_request',
      'permissions.0',
    );
    for (const method of ['patch', 'delete']) expectRefusal(await api(method, '/roles/open', {}), 404, 'not_found');
    const alone = await tenant.orgOf(owner, {}, { scopes: ['owner'] });
    expectRefusal(await owner.api.patch(`${alone.path}/members/${owner.id}`, { roles: ['open'] }), 409, 'conflict');
  });

  it('goes with an admin who is removed before their invitation is accepted', async () => {
    const admin = await tenant.person(org, ['admin']);
    const { id } = await admin.api.ok.post(`${org.path}/invitations`, {
      email: 'another-address@example.com',
      roles: ['open'],
    });
    await api('delete', `/members/${admin.id}`);
    expect((await ok.get(`${org.path}/invitations/${id}`)).status).to.equal('revoked');
  });

  it('has an event for each member whom a replacement promotes', async () => {
    const user = await tenant.user();
    await tenant.join(org, user);
    await api('delete', `/roles/${(await ownRoleOf(user)).key}?replace_with=admin`);
    const { data } = (await tenant.events({ org_id: org.id, event_types: 'organization.membership.updated' })).at(-1);
    expect([data.member_id, data.previous.role, data.role]).to.deep.equal([user.id, null, 'admin']);
  });

  it('needs the plan for each feature, and what is set up goes on working', async () => {
    const features = { sso: 'enterprise', scim: 'enterprise', custom_roles: 'enterprise' };
    const [plain, user] = [
      await tenant.orgOf(owner, {}, { scopes: ['owner'] }),
      await tenant.user({ email: org.address() }),
    ];
    await ok.patch('', { settings: { feature_entitlements: features } });
    const open = (path) => owner.browser.open(`${tenant.issuerUrl}/portal/organizations/${plain.id}${path}`);
    const statuses = async () => [
      (await (await open('/sso')).submit({ issuer: 'https://id.example.com', client_id: 'ours' })).status,
      (await (await open('/scim')).submit()).status,
      (await owner.api.post(`${plain.path}/roles`, { key: 'org-new' })).status,
    ];
    expect(await statuses()).to.deep.equal([403, 403, 403]);
    expect((await ok.get(plain.path)).sso.oidc).to.deep.equal({});
    await signIn(user, []);
    expect((await api('patch', `/members/${user.id}`, { roles: ['org-plain'] })).status).to.equal(200);
    expectRefusal(
      await owner.api.patch(plain.path, { entitlement_overrides: { enterprise: true } }),
      400,
      'invalid_request',
    );
    await ok.patch(plain.path, { entitlement_overrides: { enterprise: true } });
    expect(await statuses()).to.deep.equal([200, 200, 201]);
  });
});
