import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { times } from '../../support/wait.ts';

describe('Organizations', () => {
  let tenant;
  let core;
  beforeEach(async () => {
    tenant = await newTenant();
    core = tenant.core;
  });

  it('need no field, and have the contract’s defaults', async () => {
    const { status, data } = await core.post('/organizations', {});
    expect(status).to.equal(201);
    expect(data).to.deep.include({
      name: null,
      status: 'active',
      member_count: 0,
      default_member_scopes: ['member'],
      invitation_enabled: true,
    });
    expect(data.slug).to.match(/^org-/);
    await core.ok.post('/organizations');
  });

  it('keep every field, change those that are sent, and clear those sent as null', async () => {
    const fields = {
      name: 'Acme',
      display_name: 'Acme, Inc.',
      description: '# Anvils\nSince 1949',
      logo_url: 'https://acme.test/logo.png',
      org_type: 'business',
      max_members: 10,
      default_member_scopes: ['viewer'],
      invitation_enabled: false,
      invitation_message: 'Welcome',
      address: { locality: 'Fairfield', country: 'US' },
      business_details: { tax_id: '12-345' },
      contact: { email: 'hello@acme.test' },
      social_links: [{ platform: 'web', url: 'https://acme.test' }],
      scopes: ['billing:write'],
      security: { mfa_required: true },
      custom_fields: { region: 'emea' },
      claims: { plan: 'pro' },
      metadata: { crm: 7 },
      public_metadata: { theme: 'red' },
    };
    const org = await tenant.org(fields);
    expect(await core.ok.get(org.path)).to.deep.include(fields);
    const changes = {
      name: null,
      description: null,
      logo_url: null,
      invitation_message: null,
      address: null,
      contact: null,
      max_members: 3,
      social_links: [],
    };
    await core.ok.patch(org.path, changes);
    expect(await core.ok.get(org.path)).to.deep.include({ ...fields, ...changes, slug: 'acme' });
  });

  it('merge metadata and security, within the size limit', async () => {
    const org = await tenant.org({ metadata: { keep: 1, drop: 2, deep: { a: 1 } }, security: { mfa_required: true } });
    const patched = await core.ok.patch(org.path, { metadata: { drop: null, add: [3], deep: { b: 2 } }, security: {} });
    expect(patched).to.deep.include({
      metadata: { keep: 1, add: [3], deep: { a: 1, b: 2 } },
      security: { mfa_required: true },
    });
    await core.ok.patch(org.path, { metadata: { one: 'x'.repeat(10_000) } });
    expectRefusal(
      await core.patch(org.path, { metadata: { two: 'x'.repeat(10_000) } }),
      400,
      'invalid_request',
      'metadata',
    );
  });

  it('hold claims to 20 keys and 1 KB', async () => {
    const keys = (count) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`k${n}`, n]));
    await tenant.org({ claims: keys(20) });
    for (const claims of [keys(21), { big: 'x'.repeat(1024) }]) {
      expectRefusal(await core.post('/organizations', { claims }), 400, 'invalid_request', 'claims');
    }
  });

  it('have a name that is unique in the issuer, ignoring case', async () => {
    await tenant.org({ name: 'Müller GmbH' });
    expectRefusal(await core.post('/organizations', { name: ' MU\u0308LLER  gmbh' }), 409, 'conflict');
    expectRefusal(await core.patch((await tenant.org()).path, { name: 'müller gmbh' }), 409, 'conflict');
    await (await tenant.sibling()).org({ name: 'Müller GmbH' });
  });

  it('get a free slug made from the name', async () => {
    const made = {
      'Acme Corp': 'acme-corp',
      'Acme, Corp!': 'acme-corp-2',
      'Straße & Søn': 'strasse-son',
      '3M': 'org-3m',
      Admin: 'admin-org',
      X: 'x-org',
    };
    for (const [name, slug] of Object.entries(made)) expect((await tenant.org({ name })).slug).to.equal(slug);
  });

  it('refuse a bad or taken slug, and suggest one that works', async () => {
    expect((await tenant.org({ slug: 'Taken' })).slug).to.equal('taken');
    for (const slug of ['ab', 'a--b', 'acme_corp', '1st', 'end-', 'www', 'x'.repeat(64), '', 'taken']) {
      const refused = await core.post('/organizations', { slug });
      expect(refused.status, slug).to.equal(slug === 'taken' ? 409 : 400);
      await tenant.org({ slug: refused.body.error_description.match(/try "(.+)"/)[1] });
    }
  });

  it('make their creator a member, or are not made at all', async () => {
    const user = await tenant.user();
    for (const [creator_scopes, expected] of [
      [undefined, ['owner']],
      [['admin'], ['admin']],
    ]) {
      const org = await tenant.org({ created_by_user_id: user.id, creator_scopes });
      expect(org.member_count).to.equal(1);
      expect((await core.ok.get(`${org.path}/members`))[0]).to.deep.include({ member_id: user.id, scopes: expected });
    }
    const stranger = await (await tenant.sibling()).user();
    expectRefusal(
      await core.post('/organizations', { created_by_user_id: stranger.id }),
      400,
      'invalid_request',
      'created_by_user_id',
    );
    expect(await core.ok.get('/organizations')).to.have.length(3);
  });

  it('are filtered by status and by their settings', async () => {
    const [paused, closed, strict, gone] = [
      await tenant.org(),
      await tenant.org({ invitation_enabled: false }),
      await tenant.org({ security: { mfa_required: true } }),
      await tenant.org(),
    ];
    await core.ok.patch(paused.path, { status: 'suspended' });
    await core.ok.delete(gone.path);
    const operators = await tenant.superAdminOrg();
    for (const [query, expected] of Object.entries({
      '': [operators, paused, closed, strict],
      'status=suspended': [paused],
      'status=deleted': [gone],
      'invitation_enabled=false': [closed],
      'mfa_required=true': [strict],
      'mfa_required=false&status=active&invitation_enabled=true': [operators],
    })) {
      expect(
        (await core.ok.get(`/organizations?${query}`)).map(({ id }) => id),
        query,
      ).to.deep.equal(expected.map(({ id }) => id));
    }
    expect((await core.ok.get('/organizations?status=deleted'))[0]).to.have.all.keys('id', 'status', 'deleted_at');
  });

  describe('the super-admin organization', () => {
    it('cannot be suspended or deleted', async () => {
      const { path } = await tenant.superAdminOrg();
      expectRefusal(await core.patch(path, { status: 'suspended' }), 400, 'invalid_request');
      expectRefusal(await core.delete(path), 400, 'invalid_request');
    });

    it('is out of reach of a key without *, and so are its members and the clients that can act for them', async () => {
      const operators = await tenant.superAdminOrg();
      const [operator, agent, outsider] = [await tenant.user(), await tenant.agent(), await tenant.user()];
      await tenant.join(operators, operator);
      await tenant.join(operators, agent);
      const adminApp = await tenant.app({ scopes: ['muster:admin'] });
      const narrow = (
        await tenant.withKey(['organizations', 'users', 'agents', 'clients'].map((name) => `issuers.${name}:write`))
      ).core;
      for (const response of [
        await narrow.patch(operators.path, { name: 'Mine' }),
        await narrow.post(`${operators.path}/members`, { member_id: outsider.id }),
        await narrow.post(`${operators.path}/invitations`, { email_invited: outsider.email, scopes: ['owner'] }),
        await narrow.post(`${operators.path}/groups`, { name: 'G', scopes: ['owner'] }),
        await narrow.delete(`${operators.path}/members/${operator.id}`),
        await narrow.patch(`/users/${operator.id}`, { password: 'mine from now on' }),
        await narrow.patch(`/users/${operator.id}`, { email: 'mine@example.com' }),
        await narrow.delete(`/users/${operator.id}`),
        await narrow.delete(`/users/${operator.id}/sessions`),
        await narrow.post(`/agents/${agent.id}/rotate-secret`),
        await narrow.post('/clients', { name: 'Mine', scopes: ['muster:admin'] }),
        await narrow.patch(`/clients/${adminApp.id}`, { redirect_uris: ['https://mine.test/'] }),
      ]) {
        expectRefusal(response, 403, 'access_denied');
      }
      await narrow.ok.patch(`/users/${outsider.id}`, { email: 'other@example.com' });
      await core.ok.patch(`/users/${operator.id}`, { email: 'operator@example.com' });
    });
  });

  describe('created at once, on PostgreSQL', () => {
    const newRacingTenant = onPostgres();

    it('get one name once, and each a slug of its own', async () => {
      const racing = await newRacingTenant();
      const sameName = await times(8, () => racing.core.post('/organizations', { name: 'Same' }));
      expect(sameName.map(({ status }) => status).sort()).to.deep.equal([201, ...Array(7).fill(409)]);
      const sameSlug = await times(8, (n) => racing.org({ name: `Alike${'!'.repeat(n)}` }));
      expect(new Set(sameSlug.map(({ slug }) => slug)).size).to.equal(8);
    });
  });
});
