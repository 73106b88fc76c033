import { expect } from 'chai';
import { newTenant } from '../../support/muster.ts';
import { operatorOf, visitor } from '../../support/showcase.ts';

describe('Roles and plans, in the console and the portal', () => {
  it('go from a permission to a member who has it, and the inspector says why or why not', async () => {
    const tenant = await newTenant();
    const [operator, org] = [await operatorOf(tenant), await tenant.ssoOrg()];
    const [owner, member] = [await visitor(tenant, org, ['owner']), await visitor(tenant, org, ['member'])];
    const why = async () => (await operator.console(`/inspector?user=${member.id}&scope=reports:export`)).text;
    await operator.confirm('/permissions/new', {
      name: 'Export reports',
      key: 'reports:export',
      entitlement: 'exports',
    });
    await operator.confirm('/roles/new', { name: 'Analyst', key: 'analyst', assignable: 'on' });
    const [grid, stale] = [await operator.console('/roles'), await operator.console('/roles')];
    await grid.submit({ grants: 'analyst=reports:export' }, 'Save');
    expect((await stale.submit({}, 'Save')).status).to.equal(409);
    expect(await why())
      .to.include('These roles would: Analyst')
      .and.include('also lacks the entitlement exports');

    const form = await owner.portal('/roles/new');
    expect(form.text).to.include('Export reports').and.include('Not in your plan').and.not.include('reports:export');
    await form.submit({ name: 'Büro Team', permissions: 'reports:export' });
    await (await owner.portal('/groups/new')).submit({ name: 'Office', roles: 'org-buro-team' });
    const [group] = await tenant.core.ok.get(`${org.path}/groups`);
    await (await owner.portal(`/members/${member.id}`)).submit({ groups: group.id, roles: 'analyst' }, 'Save');
    expect(await why()).to.include(
      'by the role Analyst, and by the role Büro Team through the group Office, but the organization lacks',
    );
    await (await operator.console(`/organizations/${org.id}/access`)).submit(
      { granted: 'exports' },
      'Save entitlements',
    );
    expect(await tenant.core.ok.get(`${org.path}/members/${member.id}`)).to.deep.include({
      roles: ['member', 'analyst'],
      effective_scopes: ['member', 'reports:export'],
    });

    const mapping = await (await owner.portal('/sso/groups')).submit({ group_attribute: 'groups' }, 'Save');
    const mapped = await mapping.submit({ value: 'Back office' }, 'Add mapping');
    const { sso } = await tenant.core.ok.get(org.path);
    expect(sso).to.deep.include({
      group_attribute: 'groups',
      group_mappings: [{ value: 'Back office', group_id: group.id }],
    });
    expect((await mapped.submit({}, 'Remove: Back office')).text).not.to.include('Back office');
  });
});
