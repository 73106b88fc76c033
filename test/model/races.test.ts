import { expect } from 'chai';
import { routes } from '../../src/server/routes.ts';
import { newDirectory } from '../api/scim/directory.ts';
import { call, expectRefusal } from '../support/api.ts';
import { Browser } from '../support/browser.ts';
import { enrolApp, nextCode, Passkey } from '../support/factors.ts';
import { onPostgres } from '../support/muster.ts';
import { justBeforeCommit, queuedBehind } from '../support/races.ts';
import { openSetupLink, operatorOf, visitor } from '../support/showcase.ts';
import { PASSWORD, unique } from '../support/tenant.ts';
import { rejection, times } from '../support/wait.ts';
import { fill, furnish, PROBE } from '../support/world.ts';

describe('A write that races with the end of what it rests on, on PostgreSQL', () => {
  const newTenant = onPostgres();
  let tenant;
  let app;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
  });

  const sessionsOf = ({ id }) => tenant.core.ok.get(`/users/${id}/sessions`);
  const ending = async (user) => {
    const [{ id }] = await sessionsOf(user);
    return () => tenant.core.ok.delete(`/users/${user.id}/sessions/${id}`);
  };
  const rowsOf = (table, { id }) => tenant.muster.platform.db(table).where({ user_id: id });

  /** A signed-in squatter, and the click with which the address's owner takes the account. */
  async function squat() {
    const [email, browser] = [`${unique('owner')}@example.com`, new Browser()];
    const id = (await app.signUp({ email, password: PASSWORD }, {}, browser)).claims().sub;
    const theirs = new Browser();
    await (await theirs.open(`${tenant.issuerUrl}/sign-in`)).submit({ email, intent: 'magic_link' });
    const link = await theirs.open((await tenant.muster.mailbox.next(email, '/magic-link')).link);
    return { id, email, browser, open: (path) => browser.open(tenant.issuerUrl + path), claim: () => link.submit() };
  }

  it('leaves no token from an activation that was under way as its sign-in ended', async () => {
    const org = await tenant.org();
    const person = await tenant.person(org);
    const [activated] = await queuedBehind(
      tenant,
      'LOCK single_use_tokens IN SHARE MODE',
      [],
      () => person.api.ok.post(`${org.path}/activate`),
      await ending(person),
    );
    expect((await rejection(person.app.refresh(activated))).error).to.equal('invalid_grant');
    expect(await person.app.introspect(activated.access_token)).to.deep.equal({ active: false });
  });

  it('buys nothing with an access token that is being revoked', async () => {
    const org = await tenant.org();
    const { api, app, tokens } = await tenant.person(org);
    const { jti } = await app.access(tokens);
    const [refused] = await queuedBehind(tenant, 'DELETE FROM access_tokens WHERE jti = $1', [jti], () =>
      api.post(`${org.path}/activate`),
    );
    expectRefusal(refused, 401, 'unauthorized');
  });

  it('does not let a squatter set a password as the address’s owner takes the account', async () => {
    const { email, open, claim } = await squat();
    const [account, password] = [await open('/account'), 'the squatter’s second password'];
    const [claimed] = await justBeforeCommit(tenant, claim, () =>
      account.submit({ current_password: PASSWORD, password }, 'Change password'),
    );
    expect(claimed.url.pathname).to.match(/\/account$/);
    for (const guess of [password, PASSWORD])
      expect((await app.authorize({ email, password: guess })).page.atApp, guess).to.equal(false);
  });

  it('does not sign in a squatter’s passkey as the address’s owner takes the account', async () => {
    const { open, claim } = await squat();
    const passkey = new Passkey();
    await passkey.create(await open('/enrol'));
    const { page } = await app.begin();
    const [, attempt] = await justBeforeCommit(tenant, claim, () => passkey.use(page));
    expect(attempt.atApp).to.equal(false);
  });

  it('keeps neither a squatter’s consent nor their recovery codes', async () => {
    const squatter = await squat();
    await enrolApp(await squatter.open('/enrol'));
    const account = await squatter.open('/account');
    const { page: consent } = await (await tenant.app({ first_party: false })).begin({}, squatter.browser);
    await justBeforeCommit(
      tenant,
      squatter.claim,
      () => consent.submit(),
      () => account.submit({}, 'Make new codes'),
    );
    expect([await rowsOf('consents', squatter), await rowsOf('recovery_codes', squatter)]).to.deep.equal([[], []]);
  });

  it('adds no factor from a sign-in that is being ended, and does not bring that sign-in back', async () => {
    const user = await visitor(tenant);
    const enrolment = await user.open('/enrol');
    await justBeforeCommit(tenant, await ending(user), () => enrolApp(enrolment));
    expect([await rowsOf('factors', user), await sessionsOf(user)]).to.deep.equal([[], []]);
  });

  it('does not bring a sign-in back by a second factor alone', async () => {
    const user = await visitor(tenant);
    const { seed } = await enrolApp(await user.open('/enrol'));
    const asked = await user.open('/second-factor');
    await justBeforeCommit(tenant, await ending(user), () => asked.submit({ code: nextCode(seed) }));
    expect(await sessionsOf(user)).to.deep.equal([]);
  });

  it('takes no form of the portal from a sign-in that is being ended', async () => {
    const org = await tenant.org();
    const owner = await visitor(tenant, org, ['owner']);
    const form = await owner.portal('/scim');
    await justBeforeCommit(tenant, await ending(owner), () => form.submit({}, 'Create token'));
    expect(await tenant.core.ok.get(`${org.path}/scim-tokens`)).to.deep.equal([]);
  });

  it('takes no change from an operator who is being removed', async () => {
    const [org, operators] = [await tenant.org(), await tenant.superAdminOrg()];
    const [byApi, byConsole] = [await tenant.operator(), await operatorOf(tenant)];
    const question = await byConsole.console(`${org.path}/suspend`);
    const attempts = [
      [byApi, () => byApi.api.post(`/admin${org.path}/suspend`)],
      [byConsole, () => question.submit({ reason: 'Unpaid' })],
    ];
    for (const [{ id }, attempt] of attempts) {
      const removal = () => tenant.core.ok.delete(`${operators.path}/members/${id}`);
      expect((await justBeforeCommit(tenant, removal, attempt))[1].status).to.equal(403);
    }
    expect((await tenant.core.ok.get(org.path)).status).to.equal('active');
  });

  it('does not hold up a directory’s deactivation of whoever is making it', async () => {
    const scim = await newDirectory(tenant);
    const user = await scim.user({ externalId: 'leaver' });
    // As a change of theirs would, while it waits for the organization.
    const finished = await tenant.muster.platform.db.transaction(async (db) => {
      await db('users').where({ id: user.id }).forNoKeyUpdate();
      return scim.setActive(user, false);
    });
    expect(finished.body.active).to.equal(false);
  });

  it('leaves connections for others, however many of one user’s changes wait for a lock', async () => {
    const org = await tenant.org();
    const [admin, bystander] = [await tenant.person(org, ['admin']), await tenant.person()];
    const form = await admin.browser.open(`${tenant.issuerUrl}/portal${org.path}/settings`);
    const { db } = tenant.muster.platform;
    let changes;
    await db.transaction(async (holder) => {
      await holder('organizations').where({ id: org.id }).forUpdate();
      changes = times(24, (index) => (index % 2 ? form.submit() : admin.api.patch(org.path, { name: org.name })));
      for (let round = 0; round < 30; round++) await bystander.api.ok.get('/users/me');
    });
    expect(new Set((await changes).map(({ status }) => status))).to.deep.equal(new Set([200]));
  });

  it('takes no change from a management key that is being deleted or narrowed', async () => {
    for (const [method, body, status] of [
      ['delete', undefined, 401],
      ['patch', { scopes: ['events:read'] }, 403],
    ]) {
      const leaked = await tenant.withKey(['*']);
      const [, attempt] = await queuedBehind(
        tenant,
        'LOCK events IN SHARE MODE',
        [],
        () => tenant.account.ok[method](`/api-keys/${leaked.credentials.key_id}`, body),
        () => leaked.account.post('/api-keys', { scopes: ['*'] }),
      );
      expect(attempt.status, method).to.equal(status);
    }
  });

  it('takes no change from a set-up link that is being revoked', async () => {
    const org = await tenant.org();
    const guide = await openSetupLink(tenant, org);
    await queuedBehind(
      tenant,
      'LOCK events IN SHARE MODE',
      [],
      () => tenant.core.ok.delete(`${org.path}/sso/setup-links`),
      () => guide.submit({ domain: 'late.example' }, 'Add domain'),
    );
    expect((await tenant.core.ok.get(org.path)).sso.domains).to.deep.equal([]);
  });

  it('is refused at every route that a user can change anything by', async () => {
    const { idsFor, owner } = await furnish(tenant);
    const operator = await tenant.operator();
    // A route that prepares refuses the probe before its transaction, which is the same one.
    const changes = routes.filter(
      ({ path, method, prepare }) => path.includes('/api/') && method !== 'GET' && !prepare,
    );
    expect(changes.length).to.be.above(25);
    for (const [index, route] of changes.entries()) {
      const caller = route.path.includes('/admin/') ? operator : owner;
      const { headers } = tenant.apiFor(index % 2 ? caller.tokens : caller.browser);
      const send = () => call(tenant.muster.url, route.method, fill(route.path, idsFor(route)) + PROBE, { headers });
      expect((await send()).status, route.name).to.equal(400);
      const [late] = await queuedBehind(tenant, `UPDATE users SET status = 'blocked' WHERE id = $1`, [caller.id], send);
      expect(late.status, route.name).to.equal(401);
      await tenant.muster.platform.db('users').where({ id: caller.id }).update({ status: 'active' });
    }
  });
});
