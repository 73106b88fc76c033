import { expect } from 'chai';
import { importingTenant, jsonLines } from './support.ts';

describe('Importing roles that the catalogue has', () => {
  let tenant;
  before(async () => {
    tenant = await importingTenant();
    await tenant.core.ok.post('/permissions', { key: 'invoices:write' });
    await tenant.core.ok.post('/roles', { key: 'billing', name: 'Billing Manager', permissions: ['invoices:write'] });
  });
  const memberOf = async (name) => (await tenant.core.ok.get(`${(await tenant.named(name)).path}/members`))[0];

  it('takes Auth0’s by name, leaves the others as scopes, and changes nothing the second time', async () => {
    const file = jsonLines({
      email: 'ada@example.com',
      organization: 'Acme',
      roles: [{ name: 'Billing Manager' }, { name: 'Viewer' }],
    });
    expect((await tenant.import(file)).remarks.join()).to.equal('');
    expect(await memberOf('Acme')).to.deep.include({ roles: ['billing'], scopes: ['Viewer'] });
    const [event] = await tenant.events({ event_types: 'organization.membership.created' });
    expect(event.data.effective_scopes).to.deep.equal(['Viewer', 'invoices:write']);
    expect((await tenant.import(file)).remarks.join()).to.equal('');
  });

  it('takes Keycloak’s by key, and makes no admin of a realm’s', async () => {
    const users = [
      {
        username: 'grace',
        email: 'grace@example.com',
        realmRoles: ['admin', 'offline_access'],
        clientRoles: { app: ['billing'] },
      },
    ];
    await tenant.import(
      JSON.stringify({ realm: 'corp', users, organizations: [{ name: 'Globex', members: [{ username: 'grace' }] }] }),
    );
    expect(await memberOf('Globex')).to.deep.include({ roles: ['member', 'billing'], scopes: ['member'] });
  });

  it('takes none from Keycloak’s own clients', async () => {
    const users = [{ username: 'radia', email: 'radia@example.com', clientRoles: { 'realm-management': ['billing'] } }];
    await tenant.import(
      JSON.stringify({ realm: 'other', users, organizations: [{ name: 'Hooli', members: [{ username: 'radia' }] }] }),
    );
    expect((await memberOf('Hooli')).roles).to.deep.equal(['member']);
  });

  it('does not take a scope for a role', async () => {
    await tenant.import('email,organization,scopes\nalan@example.com,Initech,billing\n');
    expect(await memberOf('Initech')).to.deep.include({ roles: [], scopes: ['billing'] });
  });
});
