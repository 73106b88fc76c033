import { expect } from 'chai';
import { DAY, moveClock } from '../../../src/platform/clock.ts';
import { expectRefusal } from '../../support/api.ts';
import { ids } from '../../support/app.ts';
import { Browser } from '../../support/browser.ts';
import { askToJoin, orgWithDomain } from '../../support/joining.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { queuedBehind } from '../../support/races.ts';
import { visitor } from '../../support/showcase.ts';
import { PASSWORD } from '../../support/tenant.ts';
import { addVendor, CODE_PAGE, typeCode } from '../../support/vendors.ts';

describe('Joining by domain', () => {
  let tenant;
  let app;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
  });

  const colleague = (email) => tenant.user({ email, email_verified: true });
  const afterSignIn = async (user) => ids((await app.signIn(user)).claims());
  const accountOf = async (user) => (await tenant.signedInBrowser(user)).open(`${tenant.issuerUrl}/account`);

  it('takes in a proved address at sign-in, with the default scopes and an event, and no other', async () => {
    const org = await orgWithDomain(tenant, 'auto', { default_member_scopes: ['member', 'reports:read'] });
    const { organizations, sub } = (await app.signIn(await colleague(org.address()))).claims();
    expect(organizations.map(({ id, scopes }) => [id, scopes])).to.deep.equal([[org.id, ['member', 'reports:read']]]);
    const [event] = await tenant.events({ org_id: org.id, event_types: 'organization.membership.created' });
    expect(event.data.member_id).to.equal(sub);

    await tenant.core.ok.post(`${org.path}/sso/domains`, { domain: `claimed-${org.domain}` });
    const others = [
      await tenant.user({ email: org.address() }),
      await colleague(`a@sub.${org.domain}`),
      await colleague(`a@claimed-${org.domain}`),
    ];
    for (const user of others) expect(await afterSignIn(user), user.email).to.deep.equal([]);
  });

  it('takes in someone who signs up, once they open the verification link', async () => {
    const org = await orgWithDomain(tenant, 'auto');
    const [email, browser] = [org.address(), new Browser()];
    const tokens = await app.signUp({ email, password: PASSWORD }, { scope: 'openid offline_access' }, browser);
    expect(ids(tokens.claims())).to.deep.equal([]);
    await (await browser.open((await tenant.muster.mailbox.next(email, '/verify-email')).link)).submit();
    expect(ids((await app.refresh(tokens)).claims())).to.deep.equal([org.id]);
  });

  it('wants a code from someone whose proof is older than a day', async () => {
    const org = await orgWithDomain(tenant, 'auto');
    const user = await colleague(org.address());
    moveClock(DAY);
    expect(await afterSignIn(user)).to.deep.equal([]);
    const { page, redeem } = await app.authorize(user, { org: org.slug });
    const asked = await page.submit({}, `Join: ${org.name}`);
    expect(asked.heading).to.equal(CODE_PAGE);
    expect((await redeem(await typeCode(tenant, asked, user.email))).claims().org_id).to.equal(org.id);
  });

  it('does not bring back someone who was removed: by account, address or tag. An invitation does', async () => {
    const org = await orgWithDomain(tenant, 'auto');
    const user = await colleague(org.address());
    await afterSignIn(user);
    await tenant.core.ok.delete(`${org.path}/members/${user.id}`);
    const renamed = {
      ...user,
      ...(await tenant.core.ok.patch(`/users/${user.id}`, { email: org.address(), email_verified: true })),
    };
    for (const again of [renamed, await colleague(user.email), await colleague(user.email.replace('@', '+2@'))]) {
      expect(await afterSignIn(again)).to.deep.equal([]);
      expect((await accountOf(again)).text).not.to.include(org.name);
    }
    await tenant.invite(org, renamed.email);
    expect((await (await accountOf(renamed)).submit({}, `Join: ${org.name}`)).done).to.include('You have joined');
  });

  it('does not let a tag, or moving the account, shed a suspension or a removal', async () => {
    const org = await orgWithDomain(tenant, 'auto');
    const [suspended, removed] = [await colleague(org.address()), await colleague(org.address())];
    for (const user of [suspended, removed]) await afterSignIn(user);
    await tenant.core.ok.patch(`${org.path}/members/${suspended.id}`, { status: 'suspended' });
    expect(await afterSignIn(await colleague(suspended.email.replace('@', '+2@')))).to.deep.equal([]);
    for (const { id } of [suspended, removed])
      await tenant.core.ok.patch(`/users/${id}`, { email: `${id}@example.com` });
    await tenant.core.ok.delete(`${org.path}/members/${removed.id}`);
    for (const { email } of [suspended, removed]) expect(await afterSignIn(await colleague(email))).to.deep.equal([]);
  });

  it('lets someone who left come back only by choice', async () => {
    const org = await orgWithDomain(tenant, 'auto');
    const user = await colleague(org.address());
    await afterSignIn(user);
    await (await (await accountOf(user)).follow(`Leave: ${org.name}`)).submit();
    expect(await afterSignIn(user)).to.deep.equal([]);
    await (await accountOf(user)).submit({}, `Join: ${org.name}`);
    expect(await afterSignIn(user)).to.deep.equal([org.id]);
  });

  it('holds to seats and suspension, and is never for the operators', async () => {
    const [full, suspended] = [
      await orgWithDomain(tenant, 'auto', { max_members: 1 }),
      await orgWithDomain(tenant, 'auto'),
    ];
    await afterSignIn(await colleague(full.address()));
    await tenant.core.ok.patch(suspended.path, { status: 'suspended' });
    const [late, barred] = [await colleague(full.address()), await colleague(suspended.address())];
    for (const user of [late, barred]) await afterSignIn(user);
    expect((await (await accountOf(late)).submit({}, `Join: ${full.name}`)).status).to.equal(409);
    for (const { id } of [late, barred])
      expect(await tenant.core.ok.get(`/users/${id}/organizations`)).to.deep.equal([]);
    expectRefusal(
      await tenant.core.patch((await tenant.superAdminOrg()).path, { domain_join: 'auto' }),
      400,
      'invalid_request',
      'domain_join',
    );
  });

  it('by request, mails the admins, and the user once they decide in the portal', async () => {
    const org = await orgWithDomain(tenant, 'off');
    const [owner, admin] = [await visitor(tenant, org, ['owner']), await visitor(tenant, org, ['admin'])];
    await (await owner.portal('/join-requests')).submit({ domain_join: 'request' }, 'Save');
    const user = await colleague(org.address());
    expect(await afterSignIn(user)).to.deep.equal([]);
    const page = await accountOf(user);
    for (const tab of [page, await accountOf(user)])
      expect((await tab.submit({}, `Ask to join: ${org.name}`)).text).to.include('You have asked');
    expect(await tenant.core.ok.get(`${org.path}/join-requests`)).to.have.length(1);

    await tenant.muster.mailbox.next(admin.email, /asks to join/);
    const decided = await (await admin.portal('/join-requests')).submit({}, `Approve: ${user.email}`);
    expect(decided.done).to.include('is now a member');
    await tenant.muster.mailbox.next(user.email, /You have joined/);
    expect(await afterSignIn(user)).to.deep.equal([org.id]);
  });

  it('decides a request once, keeps a refusal, and lets one lapse with its address or domain', async () => {
    const org = await orgWithDomain(tenant, 'request');
    const [{ api }, requests] = [await tenant.person(org, ['admin']), []];
    for (let count = 0; count < 3; count++) requests.push(await askToJoin(tenant, org, org.address()));
    const [refused, moved, stranded] = requests;
    const decide = ({ id }, verb) => api.post(`${org.path}/join-requests/${id}/${verb}`);
    expect((await decide(refused, 'reject')).body.status).to.equal('rejected');
    expectRefusal(await decide(refused, 'approve'), 409, 'conflict');
    await tenant.core.ok.patch(org.path, { domain_join: 'auto' });
    expect(await afterSignIn({ ...refused, password: PASSWORD })).to.deep.equal([]);

    await tenant.core.ok.patch(`/users/${moved.user_id}`, { email: 'elsewhere@example.com' });
    expectRefusal(await decide(moved, 'approve'), 404, 'not_found');
    await tenant.core.ok.delete(`${org.path}/sso/domains/${org.domain}`);
    expectRefusal(await decide(stranded, 'approve'), 409, 'conflict');
    expect((await api.ok.get(`${org.path}/join-requests`)).map(({ id }) => id)).to.deep.equal([stranded.id]);
  });
});

describe('Getting in at the same moment, on PostgreSQL', () => {
  const newTenant = onPostgres();

  it('gives the last seat to one colleague', async () => {
    const tenant = await newTenant();
    const [org, app] = [await orgWithDomain(tenant, 'auto', { max_members: 1 }), await tenant.app()];
    const users = [
      await tenant.user({ email: org.address(), email_verified: true }),
      await tenant.user({ email: org.address(), email_verified: true }),
    ];
    const lock = 'SELECT FROM organizations WHERE id = $1 FOR UPDATE';
    const tokens = await queuedBehind(tenant, lock, [org.id], ...users.map((user) => () => app.signIn(user)));
    expect(tokens.flatMap((each) => ids(each.claims()))).to.deep.equal([org.id]);
  });

  it('makes one account for two tabs, and links one of two subjects', async () => {
    const tenant = await newTenant();
    const [google, app] = [await addVendor(tenant, 'google'), await tenant.app()];
    const together = (...people) =>
      queuedBehind(
        tenant,
        'LOCK users IN EXCLUSIVE MODE',
        [],
        ...people.map((who) => async () => google.press((await app.begin()).page, who)),
      );
    const ada = google.person('ada@corp.example');
    expect((await together(ada, ada)).map(({ atApp }) => atApp)).to.deep.equal([true, true]);
    const pages = await together(google.person('alex@corp.example'), google.person('alex@corp.example'));
    expect(pages.map(({ atApp, heading }) => atApp || heading)).to.have.members([true, CODE_PAGE]);
    expect(await tenant.core.ok.get('/users')).to.have.length(2);
  });
});
