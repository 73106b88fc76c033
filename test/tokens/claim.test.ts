import { expect } from 'chai';
import { ids } from '../support/app.ts';
import { Browser } from '../support/browser.ts';
import { newTenant } from '../support/muster.ts';
import { rejection } from '../support/wait.ts';

describe('The organizations claim', () => {
  let tenant;
  let app;
  let user;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
  });
  beforeEach(async () => {
    user = await tenant.user();
  });

  it('has one shape for none, one and many, ordered by id, with no scope but openid', async () => {
    const orgs = [await tenant.org(), await tenant.org(), await tenant.org()];
    let tokens = await app.signIn(user, { scope: 'openid' });
    const expected = [];
    for (const claims of await app.everywhere(tokens)) expect(claims.organizations).to.deep.equal([]);
    for (const org of orgs.toReversed()) {
      const title = expected.length === 1 ? 'CFO' : null;
      const member = await tenant.join(org, user, { scopes: ['owner', 'billing:write', 'owner'], user_title: title });
      expected.unshift({
        id: org.id,
        title,
        scopes: ['billing:write', 'owner'],
        joined_at: Math.floor(member.joined_at / 1000),
      });
      tokens = await app.refresh(tokens);
      for (const claims of await app.everywhere(tokens)) expect(claims.organizations).to.deep.equal(expected);
    }
  });

  it('comes from membership alone, and not from a matching email domain', async () => {
    await tenant.orgOf(await tenant.user(), { name: 'example.com', contact: { email: user.email } });
    const onVerifiedDomain = await tenant.user({ email: (await tenant.ssoOrg()).address(), email_verified: true });
    for (const each of [user, onVerifiedDomain])
      expect((await app.signIn(each)).claims().organizations).to.deep.equal([]);
  });

  it('carries an organization’s claims when it has any', async () => {
    const org = await tenant.orgOf(user, { claims: { plan: 'pro', seats: 5 } });
    const tokens = await app.signIn(user);
    for (const claims of await app.everywhere(tokens))
      expect(claims.organizations[0].claims).to.deep.equal({ plan: 'pro', seats: 5 });
    await tenant.core.ok.patch(org.path, { claims: {} });
    expect((await app.userinfo(tokens)).organizations[0]).not.to.have.property('claims');
  });

  it('follows the client’s mode and include', async () => {
    const [first, second] = [await tenant.orgOf(user), await tenant.org()];
    const group = await tenant.core.ok.post(`${second.path}/groups`, { name: 'Staff', scopes: [] });
    await tenant.join(second, user, { groups: [group.id] });
    const include = ['name', 'slug', 'groups'];
    const listed = await tenant.app({ organizations: { mode: 'allowlist', ids: [second.id], include } });
    for (const claims of await listed.everywhere(await listed.signIn(user))) {
      expect(claims.organizations).to.have.length(1);
      expect(claims.organizations[0]).to.deep.include({
        id: second.id,
        name: second.name,
        slug: second.slug,
        groups: [group.id],
      });
    }
    expect((await rejection(listed.signIn(user, { org: first.id }))).error).to.equal('access_denied');

    await tenant.core.ok.patch(`/clients/${listed.id}`, { organizations: { mode: 'none' } });
    for (const claims of await listed.everywhere(await listed.signIn(user)))
      expect(claims).not.to.have.property('organizations');
  });

  it('is left out of the JWTs at 4,097 bytes, and stays complete at userinfo and introspection', async () => {
    const org = await tenant.orgOf(
      user,
      {},
      { scopes: Array.from({ length: 38 }, (_, n) => String(n).padEnd(100, 's')), user_title: '' },
    );
    let tokens = await app.signIn(user);
    const room = 4096 - Buffer.byteLength(JSON.stringify(tokens.claims().organizations));
    const retitle = (user_title) => tenant.core.ok.patch(`${org.path}/members/${user.id}`, { user_title });

    await retitle('x'.repeat(room));
    tokens = await app.refresh(tokens);
    for (const claims of await app.everywhere(tokens))
      expect(claims).to.have.property('organizations').and.not.to.have.property('organizations_overflow');

    await retitle(`${'x'.repeat(room - 1)}é`);
    const [access, id, userinfo, introspection] = await app.everywhere(await app.refresh(tokens));
    for (const claims of [access, id])
      expect(claims).to.include({ organizations_overflow: true }).and.not.to.have.property('organizations');
    for (const claims of [userinfo, introspection]) {
      expect(claims.organizations[0].scopes).to.have.length(38);
      expect(claims).not.to.have.property('organizations_overflow');
    }
  });

  it('keeps the token of a user with 100 organizations small enough for a header', async () => {
    for (let count = 0; count < 100; count++) await tenant.org({ created_by_user_id: user.id });
    const tokens = await app.signIn(user);
    expect(tokens.access_token.length).to.be.below(2000);
    expect((await app.userinfo(tokens)).organizations).to.have.length(100);
  });

  describe('selected with org=', () => {
    let a;
    let b;
    beforeEach(async () => {
      [a, b] = [await tenant.orgOf(user), await tenant.orgOf(user)];
    });

    it('pins the family, by id or by slug, so that each tab keeps its own', async () => {
      const browser = new Browser();
      const tabOne = await app.signIn(user, { org: a.id }, browser);
      const tabTwo = await app.signIn(user, { org: b.slug.toUpperCase() }, browser);
      const tabThree = await app.signIn(user, {}, browser);
      for (const [tokens, org] of [
        [tabOne, a],
        [tabTwo, b],
      ]) {
        for (const claims of await app.everywhere(await app.refresh(tokens))) {
          expect([claims.org_id, ids(claims)]).to.deep.equal([org.id, [org.id]]);
        }
      }
      expect(ids(tabThree.claims())).to.deep.equal([a.id, b.id]);
    });

    it('gives one answer for an unknown, inactive, foreign or malformed organization', async () => {
      await tenant.core.ok.patch(a.path, { status: 'suspended' });
      const strangers = [await tenant.org(), await (await tenant.sibling()).org()];
      const answers = new Set();
      const browser = new Browser();
      for (const org of ['no-such-org', 'nul\0', a.id, ...strangers.map(({ id }) => id)]) {
        const { error, error_description } = await rejection(app.signIn(user, { org }, browser));
        answers.add(`${error}: ${error_description}`);
      }
      expect([...answers]).to.deep.equal(['access_denied: the organization is not available to this user']);
    });

    it('never widens when the membership is lost, and comes back with it', async () => {
      let tokens = await app.signIn(user, { org: a.id });
      await tenant.core.ok.patch(a.path, { status: 'suspended' });
      tokens = await app.refresh(tokens);
      for (const claims of await app.everywhere(tokens))
        expect([claims.org_id, ids(claims)]).to.deep.equal([undefined, []]);
      await tenant.core.ok.patch(a.path, { status: 'active' });
      tokens = await app.refresh(tokens);
      expect(tokens.claims().org_id).to.equal(a.id);
      await tenant.core.ok.delete(a.path);
      expect(ids((await app.refresh(tokens)).claims())).to.deep.equal([]);
    });

    it('narrows one refresh of an unpinned family, and not the next', async () => {
      const narrowed = await app.refresh(await app.signIn(user), { org: b.slug });
      for (const claims of await app.everywhere(narrowed))
        expect([claims.org_id, ids(claims)]).to.deep.equal([b.id, [b.id]]);
      const next = (await app.refresh(narrowed)).claims();
      expect([next.org_id, ids(next)]).to.deep.equal([undefined, [a.id, b.id]]);
    });

    it('refuses a switch that cannot be had, and leaves the refresh token unspent', async () => {
      const strict = await tenant.app({ refresh_grace: 0 });
      const [unpinned, pinned] = [await strict.signIn(user), await strict.signIn(user, { org: a.id })];
      expect((await rejection(strict.refresh(unpinned, { org: (await tenant.org()).id }))).error).to.equal(
        'invalid_target',
      );
      expect((await rejection(strict.refresh(pinned, { org: b.id }))).error).to.equal('invalid_target');
      expect(ids((await strict.refresh(unpinned)).claims())).to.deep.equal([a.id, b.id]);
      expect((await strict.refresh(pinned, { org: a.id })).claims().org_id).to.equal(a.id);
    });

    it('cannot be set through the claims parameter', async () => {
      const claims = JSON.stringify({ org_id: a.id, id_token: { org_id: { value: a.id } } });
      expect((await app.signIn(user, { claims })).claims()).not.to.have.property('org_id');
    });
  });

  it('is in an agent’s token, live at introspection, and not in a plain client’s', async () => {
    const agent = await tenant.agent({ scopes: ['sync'] });
    const [a, b] = [await tenant.orgOf(agent, {}, { scopes: ['import'] }), await tenant.orgOf(agent)];
    const tokens = await agent.clientCredentials();
    const claims = await agent.access(tokens);
    expect(claims).to.include({ sub: agent.id, scope: 'sync' });
    expect(claims.organizations.map(({ scopes }) => scopes)).to.deep.equal([['import'], ['member']]);
    expect(await agent.access(await agent.clientCredentials({ org: b.slug }))).to.include({ org_id: b.id });

    await tenant.core.ok.patch(a.path, { status: 'suspended' });
    expect(ids(await agent.introspect(tokens.access_token))).to.deep.equal([b.id]);
    expect(ids(await agent.access(await agent.clientCredentials()))).to.deep.equal([b.id]);
    const plain = await tenant.app({ type: 'm2m' });
    expect(await plain.access(await plain.clientCredentials())).not.to.have.property('organizations');
  });

  it('is explained, with the reason for each membership left out', async () => {
    const [shown, paused, benched, hidden] = [
      await tenant.orgOf(user),
      await tenant.orgOf(user),
      await tenant.orgOf(user),
      await tenant.orgOf(user),
    ];
    await tenant.core.ok.patch(paused.path, { status: 'suspended' });
    await tenant.core.ok.patch(`${benched.path}/members/${user.id}`, { status: 'suspended' });
    const listed = await tenant.app({ organizations: { mode: 'allowlist', ids: [shown.id, paused.id, benched.id] } });
    const explained = await tenant.core.ok.get(`/users/${user.id}/claims?client_id=${listed.id}`);
    expect(explained.organizations)
      .to.deep.equal((await listed.signIn(user)).claims().organizations)
      .and.have.length(1);
    expect(explained.excluded.map(({ id, reason }) => [id, reason])).to.deep.equal([
      [paused.id, 'organization_suspended'],
      [benched.id, 'membership_suspended'],
      [hidden.id, 'not_in_client_allowlist'],
    ]);
  });
});
