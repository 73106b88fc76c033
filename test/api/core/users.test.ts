import { hash } from '@node-rs/argon2';
import { expect } from 'chai';
import { DAY, moveClock } from '../../../src/platform/clock.ts';
import { expectRefusal } from '../../support/api.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant } from '../../support/muster.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { rejection } from '../../support/wait.ts';

describe('Users', () => {
  let tenant;
  let core;
  let app;
  before(async () => {
    tenant = await newTenant();
    core = tenant.core;
    app = await tenant.app();
  });

  const expectEnded = async (tokens) => {
    expect((await rejection(app.refresh(tokens))).error).to.equal('invalid_grant');
    expect((await rejection(app.userinfo(tokens))).status).to.equal(401);
    expect(await app.introspect(tokens.access_token)).to.deep.equal({ active: false });
  };

  it('have one address however it is typed', async () => {
    const user = await tenant.user({ email: ' Ada@Bücher.Example ' });
    expect(user.email).to.equal('ada@xn--bcher-kva.example');
    expectRefusal(await core.post('/users', { email: 'ADA@xn--bcher-kva.example' }), 409, 'conflict');
    expect((await core.ok.get('/users?email=ada@BÜCHER.example')).map(({ id }) => id)).to.deep.equal([user.id]);
    expect((await app.signIn({ ...user, email: 'ADA@bücher.example' })).claims().sub).to.equal(user.id);
    for (const email of [
      'ada',
      'a@b',
      'a b@example.com',
      'a@example.com\nBcc: x',
      'a@example.com/x',
      '<a@example.com>',
      'a@1.2.3.4',
    ]) {
      expectRefusal(await core.post('/users', { email }), 400, 'invalid_request', 'email');
    }
  });

  it('merge their profile, and lose email_verified with a new address', async () => {
    const user = await tenant.user({ email_verified: true, profile: { name: 'Ada', nickname: 'A' } });
    const changed = await core.ok.patch(`/users/${user.id}`, {
      email: `${unique('new')}@example.com`,
      profile: { nickname: null, locale: 'en' },
    });
    expect(changed).to.deep.include({ email_verified: false, profile: { name: 'Ada', locale: 'en' } });
    expectRefusal(
      await core.patch(`/users/${user.id}`, { profile: { organizations: [] } }),
      400,
      'invalid_request',
      'profile.organizations',
    );
  });

  it('can bring a hash, which becomes ours at the next sign-in', async () => {
    const password_hash = await hash(PASSWORD, { algorithm: 1, memoryCost: 4096, timeCost: 3 });
    const user = { ...(await tenant.user({ password: undefined, password_hash })), password: PASSWORD };
    await app.signIn(user);
    const stored = await tenant.muster.platform.db('users').where({ id: user.id }).first();
    expect(stored.password_hash).to.match(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
    await app.signIn(user);
    for (const [field, value] of [
      ['password_hash', 'plain'],
      ['password_hash', password_hash.replace('m=4096', 'm=4194304')],
      ['password', 'short'],
    ]) {
      expectRefusal(
        await core.post('/users', { email: 'x@example.com', [field]: value }),
        400,
        'invalid_request',
        field,
      );
    }
  });

  it('have their sign-ins listed, and ended one at a time or all at once', async () => {
    const user = await tenant.user();
    const scope = 'openid offline_access';
    const laptop = await app.signIn(
      user,
      { scope },
      new Browser({ 'user-agent': 'Laptop', 'x-forwarded-for': '203.0.113.9' }),
    );
    const phone = await app.signIn(user, { scope });
    const sessions = await core.ok.get(`/users/${user.id}/sessions`);
    expect(sessions.map(({ id }) => id)).to.deep.equal([laptop.claims().sid, phone.claims().sid]);
    expect(sessions[0]).to.include({ user_agent: 'Laptop', ip: '127.0.0.1' });
    await core.ok.delete(`/users/${user.id}/sessions/${sessions[0].id}`);
    await expectEnded(laptop);
    await app.userinfo(phone);
    await core.ok.delete(`/users/${user.id}/sessions`);
    await expectEnded(phone);
  });

  for (const [name, change] of Object.entries({
    blocked: (path) => core.ok.patch(path, { status: 'blocked' }).then(() => core.ok.patch(path, { status: 'active' })),
    deleted: (path) => core.ok.delete(path).then(() => core.ok.post(`${path}/restore`)),
    'given a new password': (path) => core.ok.patch(path, { password: PASSWORD }),
  })) {
    it(`lose every sign-in, code and token for good when ${name}`, async () => {
      const user = await tenant.user();
      const browser = new Browser();
      const tokens = await app.signIn(user, { scope: 'openid offline_access' }, browser);
      const { page, redeem } = await app.begin({}, browser);
      await change(`/users/${user.id}`);
      await expectEnded(tokens);
      expect((await rejection(redeem(page))).error).to.equal('invalid_grant');
      expect((await app.begin({}, browser)).page.heading).to.equal('Sign in');
      expect((await app.signIn(user)).claims().sub).to.equal(user.id);
    });
  }

  it('cannot sign in while blocked or deleted', async () => {
    const user = await tenant.user({ status: 'blocked' });
    expect((await app.authorize(user)).page.heading).to.equal('This account is blocked');
    await core.ok.delete(`/users/${user.id}`);
    expect((await app.authorize(user)).page.alert).to.include('incorrect');
  });

  it('are kept for 30 days after deletion, with their address free, and then purged', async () => {
    const fresh = await tenant.sibling();
    const user = await fresh.user();
    await fresh.core.ok.delete(`/users/${user.id}`);
    expectRefusal(await fresh.core.get(`/users/${user.id}`), 404, 'not_found');
    await fresh.user({ email: user.email });
    expectRefusal(await fresh.core.post(`/users/${user.id}/restore`), 409, 'conflict');
    for (const [days, kept] of [
      [29, 1],
      [1, 0],
    ]) {
      moveClock(days * DAY);
      await tenant.muster.sweep();
      expect(await fresh.core.ok.get('/users?status=deleted')).to.have.length(kept);
    }
    expect(await fresh.core.ok.get('/users')).to.have.length(1);
  });
});
