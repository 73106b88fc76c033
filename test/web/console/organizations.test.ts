import { expect } from 'chai';
import { Browser } from '../../support/browser.ts';
import { newTenant } from '../../support/muster.ts';
import { operatorOf, visitor } from '../../support/showcase.ts';
import { unique } from '../../support/tenant.ts';

describe('The console, for organizations,', () => {
  let tenant;
  let operator;
  before(async () => {
    tenant = await newTenant();
    operator = await operatorOf(tenant);
  });

  it('works through the approval queue, oldest first', async () => {
    await (await operator.console('/settings')).submit({ 'settings.organization_approval': 'on' });
    const founder = await visitor(tenant);
    const names = [unique('First'), unique('Second')];
    for (const name of names)
      await (await founder.open('/portal/organizations')).submit({ name }, 'Create organization');
    const queue = await operator.console('/organizations?status=pending');
    expect(queue.rows.map((row, index) => row.includes(names[index]) && row.includes(founder.email))).to.deep.equal([
      true,
      true,
    ]);
    const shorter = await queue.submit({}, `Approve: ${names[0]}`);
    expect([shorter.done, shorter.rows.length]).to.deep.equal([`${names[0]} is now active.`, 1]);
    expect((await (await shorter.follow(`Reject: ${names[1]}`)).submit()).text).to.include('Nothing awaits approval');
    expect((await queue.submit({}, `Approve: ${names[1]}`)).status).to.equal(409);
  });

  it('creates an organization, invites its owner, sets its tier, and suspends it only with a reason', async () => {
    const name = unique('Acme');
    await (await operator.console('/tiers/new')).submit({ name: 'Pro', default_max_users: '500' });
    const page = await (await operator.console('/organizations/new')).submit({ name });
    const path = `/organizations/${page.copy('ID')}`;
    const tier = (await tenant.admin.ok.get('/tiers')).find((each) => each.name === 'Pro');
    expect((await page.submit({ max_services: '1.5' }, 'Save tier')).faults).to.deep.equal(['Must be a whole number.']);
    await page.submit({ tier_id: tier.id, max_services: '7' }, 'Save tier');
    await (await page.follow('Members')).submit({ email: 'Boss@example.com' }, 'Send invitation');
    expect((await tenant.core.ok.get(`${path}/invitations`))[0]).to.deep.include({
      email_invited: 'boss@example.com',
      scopes: ['owner'],
    });

    const unexplained = await operator.confirm(`${path}/suspend`);
    expect(unexplained.faults).to.deep.equal(['This is required.']);
    const suspended = await unexplained.submit({ reason: 'Unpaid invoice' });
    expect(await tenant.core.ok.get(path)).to.include({
      status: 'suspended',
      status_reason: 'Unpaid invoice',
      status_by: operator.id,
      max_members: 500,
      max_services: 7,
    });
    expect((await operator.console(`/organizations?q=${name.slice(2)}&status=suspended`)).rows).to.have.length(1);
    await suspended.submit({}, 'Reactivate');
    expect((await tenant.core.ok.get(path)).status).to.equal('active');
  });

  it('takes back an owner’s invitation that went to the wrong address', async () => {
    const [org, email] = [await tenant.org(), `${unique('typo')}@example.com`];
    const sent = await (await operator.console(`${org.path}/members`)).submit({ email }, 'Send invitation');
    const { link } = await tenant.muster.mailbox.next(email);
    expect((await (await sent.follow(`Revoke: ${email}`)).submit()).text).to.include('Pending invitations: 0');
    expect((await new Browser().open(link)).status).to.equal(410);
  });

  it('previews branding without saving it', async () => {
    const org = await tenant.org();
    const draft = {
      company_name: 'Globex',
      primary_color: '#ffd400',
      logo_url: 'https://cdn.example/logo.png',
      custom_css: 'h1 > b { color: red }',
    };
    const previewed = await (await operator.console(`${org.path}/branding`)).submit(draft, 'Preview');
    expect(previewed.dom.querySelector('iframe').getAttribute('srcdoc'))
      .to.include('--brand: #ffd400')
      .and.include(draft.custom_css)
      .and.include(draft.logo_url);
    expect(previewed.headers.get('content-security-policy')).to.include('https://cdn.example');
    expect((await tenant.core.ok.get(org.path)).branding).to.deep.equal({});
    const escaping = await previewed.submit({ custom_css: '</style><b>' }, 'Preview');
    expect([
      escaping.faults.length,
      escaping.dom.querySelector('iframe').getAttribute('srcdoc').includes('<b>'),
    ]).to.deep.equal([1, false]);
    await previewed.submit({}, 'Save');
    expect((await tenant.core.ok.get(org.path)).branding).to.deep.equal(draft);
  });

  it('destroys an organization after its dry run, and never the super-admin one', async () => {
    const org = await tenant.orgOf(operator);
    await tenant.core.ok.post(`${org.path}/groups`, { name: 'Group', scopes: ['a', 'b'] });
    const dryRun = await operator.console(`${org.path}/destroy`);
    expect(dryRun.text).to.include('Memberships1Groups1Permissions in those groups2');
    expect([(await dryRun.submit()).status, (await tenant.core.get(org.path)).status]).to.deep.equal([400, 200]);
    await dryRun.submit({ phrase: org.slug });
    expect((await tenant.core.get(org.path)).status).to.equal(404);
    const own = await tenant.superAdminOrg();
    expect((await operator.console(`${own.path}/destroy`)).status).to.equal(400);
    const body = new URLSearchParams({ csrf: dryRun.value('csrf'), phrase: own.slug });
    expect(
      (await operator.browser.open(`${tenant.issuerUrl}/console${own.path}/destroy`, { method: 'POST', body })).status,
    ).to.equal(400);
  });

  it('sets what an organization may hand out, makes and revokes a set-up link, and lifts SSO-only', async () => {
    const org = await tenant.ssoOrg({ only: true });
    const access = await operator.console(`${org.path}/access`);
    await access.submit({ scopes: 'billing:write\r\nreports:read' }, 'Save permissions');
    await (await access.follow('Stop requiring it')).submit();
    const { scopes, sso } = await tenant.core.ok.get(org.path);
    expect([scopes, sso.enabled, sso.only]).to.deep.equal([['billing:write', 'reports:read'], true, false]);

    const made = await access.submit({}, 'Make a link');
    const status = async () => (await new Browser().open(made.copy('Set-up link'))).status;
    expect(await status()).to.equal(200);
    await (await made.follow('Revoke all')).submit();
    expect(await status()).to.equal(410);
  });

  it('renames an organization, approves and removes its custom domain, and archives it', async () => {
    const [org, name] = [await tenant.org(), unique('Renamed')];
    const { api } = await tenant.person(org, ['owner']);
    const named = await api.ok.put(`${org.path}/domain`, { domain: `${unique('auth')}.example` });
    tenant.muster.dns.publish(named.verification);
    await api.ok.post(`${org.path}/domain/verify`);
    const renamed = await (await operator.console(org.path)).submit({ name }, 'Save details');
    const approved = await renamed.submit({}, 'Approve domain');
    expect((await api.ok.get(`${org.path}/domain`)).approved).to.equal(true);
    await (await approved.follow('Remove')).submit();
    expect((await api.ok.get(org.path)).organization).to.include({ name, custom_domain: null });
    await operator.confirm(`${org.path}/archive`);
    expect((await tenant.core.ok.get(org.path)).status).to.equal('archived');
  });
});
