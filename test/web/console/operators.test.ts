import { expect } from 'chai';
import { cachedIssuer, inIssuer } from '../../../src/model/issuers/model.ts';
import { transact } from '../../../src/platform/work.ts';
import { welcomeLink } from '../../../src/web/console/operators.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant } from '../../support/muster.ts';
import { operatorOf } from '../../support/showcase.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';

describe('The console, for its own operators,', () => {
  let tenant;
  let operator;
  before(async () => {
    tenant = await newTenant();
    operator = await operatorOf(tenant);
  });

  it('makes one first operator from the newest link, and takes the account from whoever squatted its address', async () => {
    const fresh = await newTenant();
    const { platform } = fresh.muster;
    const issuer = await cachedIssuer(platform, fresh.issuerId);
    const newLink = () => transact(platform, (work) => welcomeLink(inIssuer(work, issuer)));
    const [old, link] = [await newLink(), await newLink()];
    expect((await new Browser().open(old)).status).to.equal(410);
    const email = 'ops@example.com';
    const squatter = await (await new Browser().open(`${fresh.issuerUrl}/sign-up`)).submit({
      email,
      password: 'squatting on ops 1',
    });
    const [first, second] = [await new Browser().open(link), await new Browser().open(link)];
    const weak = await first.submit({ email, password: 'password' });
    expect([weak.status, weak.value('email')]).to.deep.equal([400, email]);
    expect((await weak.submit({ password: PASSWORD })).text).to.include('Get started');
    expect((await second.submit({ email: 'other@example.com', password: PASSWORD })).status).to.equal(410);
    expect((await squatter.browser.open(`${fresh.issuerUrl}/console`)).heading).to.equal('Sign in');
  });

  it('keeps staff with narrow rights from operators, their organization and the Admin API’s scope', async () => {
    const staff = await operatorOf(tenant, [
      'issuers.users:write',
      'issuers.clients:write',
      'issuers.organizations:write',
      'ORG_READ',
      'ORG_UPDATE',
    ]);
    const own = await tenant.superAdminOrg();
    const [plain, privileged] = [await tenant.app(), await tenant.app({ scopes: ['muster:admin'] })];
    for (const [path, values, button] of [
      ...['block', 'end-sign-ins', 'reset-factors', 'delete'].map((verb) => [`/users/${operator.id}/${verb}`]),
      [`${own.path}/members`, { email: 'me@example.com', role: 'owner' }, 'Send invitation'],
      [`${own.path}/branding`, { company_name: 'Mine' }, 'Save'],
      [`/clients/${plain.id}`, { scopes: 'muster:admin' }, 'Save'],
      [`/clients/${privileged.id}/rotate-secret`],
    ]) {
      expect((await (await staff.console(path)).submit(values, button)).status, path).to.equal(403);
    }
  });

  it('gives an admin among the operators no way to become an owner, or to shut one out', async () => {
    const admin = await operatorOf(tenant, ['admin']);
    const members = await admin.console(`${(await tenant.superAdminOrg()).path}/members`);
    const invite = (page, role) => page.submit({ email: `${unique('ops')}@example.com`, role }, 'Send invitation');
    expect((await invite(members, 'owner')).alert).to.equal('Only an owner gives owner.');
    expect((await invite(members, 'admin')).status).to.equal(200);
    expect((await invite(await operator.browser.open(members.url), 'owner')).status).to.equal(200);
    for (const verb of ['block', 'end-sign-ins', 'reset-factors', 'delete'])
      expect((await admin.confirm(`/users/${operator.id}/${verb}`)).status, verb).to.equal(403);
    expect((await operator.confirm(`/users/${admin.id}/block`)).status).to.equal(200);
  });

  it('shows a refused or previewed form’s screen only to those who may read it', async () => {
    const org = await tenant.org();
    await tenant.core.ok.patch(org.path, { status: 'suspended', status_reason: 'Unpaid invoice' });
    const staff = await operatorOf(tenant, ['ORG_APPROVE', 'ORG_UPDATE']);
    const csrf = (await staff.open('/forgot-password')).value('csrf');
    for (const [path, fields, status] of [
      ['/approve', {}, 409],
      ['', {}, 400],
      ['/branding', { intent: 'preview' }, 403],
    ]) {
      const body = new URLSearchParams({ csrf, ...fields });
      const page = await staff.browser.open(`${tenant.issuerUrl}/console${org.path}${path}`, { method: 'POST', body });
      expect(page.status, path).to.equal(status);
      expect(page.html, path).not.to.include('Unpaid invoice').and.not.include(org.name);
    }
  });
});
