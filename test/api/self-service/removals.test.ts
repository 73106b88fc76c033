import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { newTenant } from '../../support/muster.ts';

describe('An organization’s admin who takes access away', () => {
  let tenant;
  let admin;
  let org;
  let colleague;
  let path;
  before(async () => {
    tenant = await newTenant();
    admin = await tenant.person();
    colleague = await tenant.user();
  });
  beforeEach(async () => {
    org = await tenant.orgOf(admin, { scopes: ['reports:read'] }, { scopes: ['admin'] });
    await tenant.join(org, colleague, { scopes: ['admin', 'reports:read', 'withdrawn'] });
    path = `${org.path}/members/${colleague.id}`;
  });

  const groupWith = (scopes) => tenant.core.ok.post(`${org.path}/groups`, { name: 'Team', scopes });
  const archive = () => tenant.admin.ok.post(`${org.path}/archive`, {});

  it('demotes and suspends beside a stale group and what they may not hand out, and gives none of that', async () => {
    const [gone, beyond, plain] = [await groupWith([]), await groupWith(['billing:write']), await groupWith([])];
    await tenant.core.ok.delete(`${org.path}/groups/${gone.id}`);
    const faulty = { groups: [gone.id, beyond.id, plain.id], scopes: ['withdrawn', 'billing:write'] };
    expectRefusal(await admin.api.patch(path, faulty), 403, 'access_denied');

    await admin.api.ok.patch(path, { ...faulty, role: 'member' });
    const demoted = { effective_scopes: ['member', 'withdrawn'], groups: [plain.id] };
    expect(await tenant.core.ok.get(path)).to.deep.include(demoted);
    await admin.api.ok.patch(path, { ...faulty, role: 'owner', status: 'suspended' });
    expect(await tenant.core.ok.get(path)).to.deep.include({ ...demoted, status: 'suspended' });
  });

  it('suspends through the Core API beside a group that has just been deleted', async () => {
    const user = await tenant.user();
    const { path } = await tenant.orgOf(user);
    const { id } = await tenant.core.ok.post(`${path}/groups`, { name: 'Gone', scopes: [] });
    await tenant.core.ok.delete(`${path}/groups/${id}`);
    const change = (status) => tenant.core.patch(`${path}/members/${user.id}`, { status, groups: [id] });
    expect((await change('suspended')).data).to.deep.include({ status: 'suspended', groups: [] });
    expect((await change('active')).status).to.equal(400);
  });

  it('takes a group away by either API, beside one that has just been deleted', async () => {
    const [held, gone] = [await groupWith(['reports:read']), await groupWith([])];
    await tenant.core.ok.delete(`${org.path}/groups/${gone.id}`);
    for (const api of [tenant.core, admin.api]) {
      await tenant.core.ok.patch(path, { groups: [held.id] });
      await api.ok.patch(path, { groups: [gone.id] });
      expect((await tenant.core.ok.get(path)).groups).to.deep.equal([]);
    }
  });

  it('does so in an archived organization, where nothing is given', async () => {
    await archive();
    await admin.api.ok.patch(path, { scopes: [] });
    await admin.api.ok.patch(path, { role: 'member', scopes: ['reports:read'] });
    await admin.api.ok.patch(path, { status: 'suspended' });
    for (const gift of [{ status: 'active' }, { role: 'admin' }, { scopes: ['reports:read'] }, { user_title: 'CEO' }]) {
      expectRefusal(await admin.api.patch(path, gift), 409, 'conflict');
    }
    expect(await tenant.core.ok.get(path)).to.deep.include({ status: 'suspended', scopes: ['member'] });
  });

  it('takes scopes from a group in the portal, beside one that is no longer on offer and once archived', async () => {
    const group = await groupWith(['admin', 'withdrawn']);
    const form = await admin.browser.open(`${tenant.issuerUrl}/portal/organizations/${org.id}/groups/${group.id}`);
    const scopesAfter = async (scopes) => {
      await form.submit({ scopes }, 'Save');
      return (await tenant.core.ok.get(`${org.path}/groups/${group.id}`)).scopes;
    };
    await tenant.core.ok.patch(org.path, { scopes: [] });
    expect(await scopesAfter(['withdrawn', 'reports:read'])).to.deep.equal(['withdrawn']);
    await archive();
    expect(await scopesAfter(['withdrawn', 'admin'])).to.deep.equal(['withdrawn']);
    expect(await scopesAfter([])).to.deep.equal([]);
  });
});
