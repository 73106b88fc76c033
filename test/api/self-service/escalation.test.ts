import { once } from 'node:events';
import { request } from 'node:http';
import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { newTenant } from '../../support/muster.ts';

describe('Keeping and losing rights', () => {
  let tenant;
  before(async () => {
    tenant = await newTenant();
  });

  it('a token without muster:admin makes and removes no operator', async () => {
    const [operator, colleague, { path }] = [
      await tenant.operator(),
      await tenant.operator(),
      await tenant.superAdminOrg(),
    ];
    const narrow = tenant.apiFor(await operator.app.signIn(operator, {}, operator.browser));
    const invitation = { email: 'new-operator@example.com', role: 'owner' };
    expectRefusal(await narrow.post(`${path}/invitations`, invitation), 403, 'insufficient_scope');
    expectRefusal(await narrow.delete(`${path}/members/${colleague.id}`), 403, 'insufficient_scope');
    expect((await operator.api.post(`${path}/invitations`, invitation)).status).to.equal(201);
  });

  it('whoever loses a role loses the invitations that would give it, and no others', async () => {
    const org = await tenant.org();
    const [staying, leaving] = [await tenant.person(org, ['owner']), await tenant.person(org, ['owner'])];
    for (const role of ['owner', 'admin', 'member'])
      await leaving.api.ok.post(`${org.path}/invitations`, { email: `${role}@example.com`, role });
    await staying.api.ok.post(`${org.path}/invitations`, { email: 'heir@example.com', role: 'owner' });
    const pending = async () =>
      (await tenant.core.ok.get(`${org.path}/invitations?status=pending`)).map(
        ({ email_invited }) => email_invited.split('@')[0],
      );
    await staying.api.ok.patch(`${org.path}/members/${leaving.id}`, { role: 'admin' });
    expect(await pending()).to.have.members(['admin', 'member', 'heir']);
    await tenant.core.ok.delete(`${org.path}/members/${leaving.id}`);
    expect(await pending()).to.have.members(['member', 'heir']);
  });

  it('two tabs that switch organization at once leave the browser signed in', async () => {
    const org = await tenant.org();
    const api = tenant.apiFor((await tenant.person(org)).browser);
    const headers = { ...api.headers, 'content-type': 'application/json', 'content-length': 2, expect: '100-continue' };
    const slow = request(`${tenant.issuerUrl}/api${org.path}/activate`, { method: 'POST', headers });
    const answered = once(slow, 'response');
    await once(slow, 'continue');
    await api.ok.get('/organizations');
    const [cookie] = (await api.post(`${org.path}/activate`)).headers.getSetCookie()[0].split(';');
    slow.end('{}');
    const [response] = await answered;
    expect(response.resume().headers['set-cookie']).to.equal(undefined);
    expect((await fetch(`${tenant.issuerUrl}/api/users/me`, { headers: { cookie } })).status).to.equal(200);
  });
});
