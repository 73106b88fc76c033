import { expect } from 'chai';
import { parse as parseCsv } from 'csv-parse/sync';
import { moveClock, SECOND } from '../../../src/platform/clock.ts';
import { readAddresses } from '../../../src/web/portal/pasted-addresses.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant } from '../../support/muster.ts';
import { browserOf, operatorOf, visitor } from '../../support/showcase.ts';
import { unique } from '../../support/tenant.ts';

describe('The portal', () => {
  let tenant;
  let org;
  let owner;
  before(async () => {
    tenant = await newTenant();
  });
  beforeEach(async () => {
    org = await tenant.org({ scopes: ['reports:read'] });
    owner = await visitor(tenant, org, ['owner']);
  });

  const memberOf = (user) => tenant.core.ok.get(`${org.path}/members/${user.id}`);
  const colleague = async (fields = {}, membership = {}) => {
    const user = await tenant.user({ password: undefined, ...fields });
    await tenant.join(org, user, membership);
    return user;
  };

  it('signs a visitor in and brings them back, then lets them switch and create organizations', async () => {
    const signIn = await new Browser().open(`${tenant.issuerUrl}/portal/organizations/${org.slug}/groups`);
    expect((await signIn.submit({ email: owner.email, password: owner.password })).heading).to.equal('Groups');

    const list = await (await owner.open('/portal')).follow(`Organization${org.name}\nSwitch organization`);
    const taken = await list.submit({ name: org.name.toUpperCase() }, 'Create organization');
    expect([taken.status, taken.alert, taken.value('name')]).to.deep.equal([
      409,
      'An organization with this name already exists.',
      org.name.toUpperCase(),
    ]);
    const name = unique('Second');
    const created = await taken.submit({ name }, 'Create organization');
    expect([created.heading, created.rows.length]).to.deep.equal(['Members', 1]);
    expect(created.text).to.include('1 of 100 seats');
    expect((await (await owner.open('/portal')).follow(`Manage: ${org.name}`)).text)
      .to.include(org.name)
      .and.not.include(name);
  });

  it('pages through members both ways, and finds them by name, address, role and group', async () => {
    const group = await tenant.core.ok.post(`${org.path}/groups`, { name: 'Finance', scopes: [] });
    for (let index = 0; index < 28; index++) await colleague({ profile: { name: `Person ${index}` } });
    const zoe = await colleague(
      { email: 'z_o@bücher.example', profile: { name: 'Zoë 100%' } },
      { scopes: ['admin'], groups: [group.id] },
    );
    const first = await owner.portal('/members');
    const second = await first.follow('Next');
    expect([first.rows.length, second.rows.length, new Set([...first.rows, ...second.rows]).size]).to.deep.equal([
      25, 5, 30,
    ]);
    expect((await second.follow('Previous')).rows).to.deep.equal(first.rows);
    expect([first.text.includes('Previous'), second.text.includes('Next')]).to.deep.equal([false, false]);
    for (const query of [
      'q=ZOë',
      'q=%25',
      'q=_',
      'q=Z_O@Bücher.example',
      `q=${zoe.id}`,
      'role=admin',
      `group=${group.id}`,
    ]) {
      const { rows } = await owner.portal(`/members?${query}`);
      expect([rows.length, rows[0].includes('Zoë 100%')], query).to.deep.equal([1, true]);
    }
    expect((await (await owner.portal('/members?q=person')).follow('Next')).rows).to.have.length(3);
    expect((await owner.portal('/members?q=nobody')).text).to.include('Nothing matches');
  });

  it('changes a member’s role, groups and permissions, suspends and removes them', async () => {
    const group = await tenant.core.ok.post(`${org.path}/groups`, { name: 'Finance', scopes: [] });
    const user = await colleague({}, { scopes: ['member', 'set:by-operator'] });
    const changes = {
      role: 'admin',
      groups: group.id,
      scopes: ['reports:read', 'set:by-operator'],
      user_title: ' CFO ',
    };
    const saved = await (await owner.portal(`/members/${user.id}`)).submit(changes, 'Save');
    expect(await memberOf(user)).to.deep.include({
      effective_scopes: ['admin', 'reports:read', 'set:by-operator'],
      groups: [group.id],
      user_title: 'CFO',
    });
    expect((await saved.submit({ scopes: 'root' }, 'Save')).alert).to.include('root is not one that');

    const question = await saved.follow('Suspend');
    expect((await memberOf(user)).status).to.equal('active');
    const suspended = await question.submit();
    expect((await memberOf(user)).status).to.equal('suspended');
    const removed = await (await (await suspended.submit({}, 'Reactivate')).follow('Remove')).submit();
    expect([removed.done, removed.rows.length]).to.deep.equal([`${user.email} is removed.`, 1]);
    expect((await owner.portal('/members')).done).to.equal(undefined);
  });

  it('goes by a member’s address when nothing of their name would show', async () => {
    for (const name of ['  ', '\u200b', '\u3164\u2800']) {
      const { email } = await colleague({ profile: { name } });
      expect((await (await owner.portal('/members')).follow(email)).heading).to.equal(email);
    }
  });

  it('keeps the last admin, and keeps admins from owners, by any route', async () => {
    for (const path of ['remove', 'suspend'])
      expect((await (await owner.portal(`/members/${owner.id}/${path}`)).submit()).alert).to.include(
        'without an owner or admin',
      );
    const owners = await tenant.core.ok.post(`${org.path}/groups`, { name: 'Owners', scopes: ['owner'] });
    await tenant.core.ok.patch(`${org.path}/members/${owner.id}`, { scopes: [], groups: [owners.id] });
    expect((await (await owner.portal(`/groups/${owners.id}`)).submit({ scopes: [] }, 'Save')).status).to.equal(409);
    expect((await (await owner.portal(`/groups/${owners.id}/delete`)).submit()).status).to.equal(409);

    const admin = await visitor(tenant, org, ['admin']);
    const ownersKey = await tenant.core.ok.post(`${org.path}/api-keys`, { scopes: ['owner'] });
    for (const [path, values] of [
      [`/members/${owner.id}/remove`, {}],
      [`/members/${admin.id}`, { role: 'owner' }],
      [`/members/${admin.id}`, { groups: owners.id }],
      [`/groups/${owners.id}`, { scopes: [] }],
      [`/groups/${owners.id}/delete`, {}],
      ['/groups/new', { name: 'Mine', scopes: 'owner' }],
      ['/invitations', { emails: 'me@example.com', role: 'owner' }],
      ['/keys/new', { name: 'Mine', scopes: 'owner' }],
      [`/keys/${ownersKey.id}/rotate`, {}],
    ]) {
      const refused = await (await admin.portal(path)).submit(values);
      expect([refused.status, refused.alert.startsWith('Only an owner')], path).to.deep.equal([403, true]);
    }
    expect((await memberOf(admin)).effective_scopes).to.deep.equal(['admin']);
    expect((await (await admin.portal(`/members/${admin.id}/remove`)).submit()).heading).to.equal('Your organizations');
  });

  it('reads addresses as people paste them', () => {
    for (const pasted of [
      'ada@example.com, grace@example.com,',
      'ada@example.com grace@example.com ADA@example.com',
      '\ufeffAda@Example.com\r\n\r\n\u00a0grace@example.com\r\n',
      '"Lovelace, Ada" <ada@example.com>, Grace Hopper <grace@example.com>',
      'Lovelace, Ada <ada@example.com>; Hopper, Grace <mailto:grace@example.com>;',
      'Ada Lovelace\tada@example.com\nGrace Hopper\tgrace@example.com',
      "'ada@example.com', Grace <grace@example.com>",
    ]) {
      expect(readAddresses(pasted), pasted).to.deep.equal({
        addresses: ['ada@example.com', 'grace@example.com'],
        unreadable: [],
      });
    }
    expect(readAddresses('ada@example.com grace.example.com\nalan@').unreadable).to.deep.equal([
      'grace.example.com',
      'alan@',
    ]);
  });

  it('invites several people or none, skips those who are in, and resends and revokes', async () => {
    const [ada, grace] = ['ada', 'grace'].map((name) => `${unique(name)}@example.com`);
    const refused = await (await owner.portal('/invitations')).submit({ emails: `${ada}, oops`, role: 'admin' });
    expect([refused.faults, refused.rows]).to.deep.equal([['Not an email address: oops.'], []]);
    const many = Array.from({ length: 101 }, (_, index) => `p${index}@example.com`).join('\n');
    expect((await refused.submit({ emails: many })).faults[0]).to.include('at most 100');
    const huge = await refused.submit({ emails: many.repeat(50) });
    expect([huge.faults.length, huge.dom.querySelector('textarea').text]).to.deep.equal([1, many.repeat(50)]);

    const sent = await refused.submit({ emails: `${ada}; ${grace}; ${owner.email}` });
    expect(sent.done).to.equal(`Invitations sent: 2. Already a member or invited: ${owner.email}.`);
    expect(sent.rows.map((row) => row.includes('Pending Admin'))).to.deep.equal([true, true]);
    const { link } = await tenant.muster.mailbox.next(ada);
    await sent.submit({}, `Resend: ${ada}`);
    expect((await tenant.muster.mailbox.next(ada)).link).to.equal(link);
    await (await sent.follow(`Revoke: ${ada}`)).submit();
    expect((await new Browser().open(link)).status).to.equal(410);
    expect((await owner.portal('/invitations?status=pending')).rows).to.have.length(1);
  });

  it('invites someone afresh from their expired invitation', async () => {
    const email = `${unique('late')}@example.com`;
    await tenant.core.ok.post(`${org.path}/invitations`, {
      email_invited: email,
      scopes: ['admin'],
      expires_in_seconds: 60,
    });
    moveClock(61 * SECOND);
    const { rows } = await (await owner.portal('/invitations')).submit({}, `Resend: ${email}`);
    expect([rows[0].includes('Pending Admin'), rows[1].includes('Expired Admin')]).to.deep.equal([true, true]);
  });

  it('makes groups that reach the claim, and keys whose secret is shown once', async () => {
    await (await owner.portal('/groups/new')).submit({ name: 'Finance', scopes: 'reports:read' });
    const [group] = await tenant.core.ok.get(`${org.path}/groups`);
    await (await owner.portal(`/members/${owner.id}`)).submit({ groups: group.id });
    const claim = async () => (await tenant.core.ok.get(`/users/${owner.id}/claims`)).organizations[0].scopes;
    expect([await claim(), (await owner.portal('/groups')).rows]).to.deep.equal([
      ['owner', 'reports:read'],
      ['F Finance reports:read 1'],
    ]);
    await (await owner.portal(`/groups/${group.id}/delete`)).submit();
    expect(await claim()).to.deep.equal(['owner']);

    const made = await (await owner.portal('/keys/new')).submit({ name: 'Job', scopes: 'reports:read', days: '30' });
    const keyInfo = (page) => tenant.keyInfo({ id: page.copy('Key ID'), secret: page.copy('Secret') });
    expect((await keyInfo(made)).body).to.deep.include({ org_id: org.id, scopes: ['reports:read'] });
    expect((await owner.portal('/keys')).html).not.to.include(made.copy('Secret'));
    const rotated = await (await made.follow('Rotate: Job')).submit();
    expect([(await keyInfo(rotated)).status, rotated.copy('Secret') === made.copy('Secret')]).to.deep.equal([
      200,
      false,
    ]);
    await (await rotated.follow('Delete: Job')).submit();
    expect((await keyInfo(rotated)).status).to.equal(401);
  });

  it('has an audit log that names members and hides the operator’s notes, and a CSV with no formula in it', async () => {
    const names = ['=cmd|"/C calc"!A0', '+1', '-1', '@SUM(A1)', ' =1', 'a;=1+1', 'Müller, "Zoë"'];
    for (const name of names)
      await tenant.core.ok.post(`${org.path}/groups`, { name, scopes: [], metadata: { note: 'private' } });
    const admin = await visitor(tenant, org, ['admin']);
    await (await admin.portal('/groups/new')).submit({ name: 'By one who left' });
    await (await owner.portal(`/members/${admin.id}`)).submit({ role: 'member' });
    await (await owner.portal(`/members/${admin.id}/remove`)).submit();
    const operator = await operatorOf(tenant);
    await (await operator.console(`/organizations/${org.id}/suspend`)).submit({ reason: 'private' });

    const log = await owner.portal('/audit');
    expect(log.text)
      .to.include(`${admin.email} · Admin → Member ${owner.email}`)
      .and.include(`By one who left ${admin.email}`);
    expect(log.text).to.include('Organization suspended').and.not.include('private').and.not.include(operator.email);
    const response = await owner.browser.request(`${log.url}.csv`);
    expect(response.headers.get('content-disposition')).to.include(`${org.slug}-audit-log.csv`);
    const bytes = Buffer.from(await response.arrayBuffer());
    expect([...bytes.subarray(0, 3)]).to.deep.equal([0xef, 0xbb, 0xbf]);
    const records = parseCsv(bytes, { bom: true, columns: true });
    expect([records.length, bytes.includes('private')]).to.deep.equal([log.rows.length, false]);
    const subjects = records
      .filter(({ event }) => event === 'organization.group.created')
      .map(({ subject }) => subject);
    expect(subjects.slice(1).reverse()).to.deep.equal([
      `'=cmd|"/C calc"!A0`,
      "'+1",
      "'-1",
      "'@SUM(A1)",
      "' =1",
      "a;'=1+1",
      'Müller, "Zoë"',
    ]);
    const filtered = await (await owner.portal('/audit?topic=groups&q=zoë')).follow('Export CSV');
    expect(parseCsv(filtered.html, { bom: true, columns: true })).to.have.length(1);
  });

  it('turns on the MFA rule, which then holds for the portal too', async () => {
    const next = await (await owner.portal('/settings')).submit({ mfa_required: 'on' }, 'Save rule');
    expect(next.heading).to.equal('Add a second factor');
    expect((await tenant.core.ok.get(org.path)).security).to.deep.equal({ mfa_required: true });
    const body = new URLSearchParams({ csrf: next.value('csrf') });
    const url = `${tenant.issuerUrl}/portal/organizations/${org.id}/settings/mfa`;
    expect((await owner.browser.open(url, { method: 'POST', body })).heading).to.equal('Add a second factor');
    expect((await tenant.core.ok.get(org.path)).security).to.deep.equal({ mfa_required: true });
  });

  it('deletes an organization only once its slug is typed', async () => {
    const refused = await (await owner.portal('/settings/delete')).submit({ phrase: 'yes' });
    expect([refused.faults, (await tenant.core.get(org.path)).status]).to.deep.equal([['Does not match.'], 200]);
    await refused.submit({ phrase: org.slug });
    expect((await tenant.core.get(org.path)).status).to.equal(404);
  });

  it('wears the organization’s branding and speaks its language, refusals included, until the reader picks another', async () => {
    await tenant.core.ok.patch(org.path, {
      default_locale: 'de',
      branding: { company_name: 'Werk', primary_color: '#ffd400' },
    });
    const browser = await browserOf(tenant, owner, { 'accept-language': 'en-US' });
    const settings = await browser.open(`${tenant.issuerUrl}/portal/organizations/${org.id}/settings`);
    expect(settings.html).to.include('Einstellungen · Werk').and.include('--brand: #ffd400');
    expect((await settings.submit({ name: 'x'.repeat(101) })).faults).to.deep.equal([
      'Darf höchstens 100 Zeichen haben.',
    ]);
    expect((await settings.submit({ name: 'x' })).faults).to.deep.equal(['Muss mindestens 2 Zeichen haben.']);
    const french = await (await settings.follow('Français')).follow('Groupes');
    expect(french.heading).to.equal('Groupes');
    await tenant.core.ok.patch(`${org.path}/members/${owner.id}`, { scopes: ['member'] });
    expect((await french.follow('Membres')).text).to.include('Seul un propriétaire ou un administrateur');
  });
});
