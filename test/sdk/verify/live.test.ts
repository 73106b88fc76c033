import { expect } from 'chai';
import { noteSignal } from '../../../src/journal/signals.ts';
import { MINUTE, moveClock, SECOND } from '../../../src/platform/clock.ts';
import { transact } from '../../../src/platform/work.ts';
import { App } from '../../support/app.ts';
import { Browser } from '../../support/browser.ts';
import { localFetch } from '../../support/loopback.ts';
import { newTenant } from '../../support/muster.ts';
import { unique } from '../../support/tenant.ts';
import { eventually, rejection } from '../../support/wait.ts';
import { API, outcome, tokenOf, verifiersFor } from './support.ts';

const ENDED = '401 invalid_token';

describe('A live verifier', () => {
  let tenant;
  let verifiers;
  let verifier;
  let app;
  let steady;
  before(async () => {
    tenant = await newTenant();
    verifiers = await verifiersFor(tenant);
    [app, steady] = [await tenant.app({ resources: [API], scopes: ['api'] }), await tenant.org()];
    verifier = verifiers.start({ audience: [API, app.id], live: { fallback: 'refuse', cutOffAfter: 3600 } });
    await verifier.ready();
  });
  after(() => verifiers?.close());

  const caughtUp = (which = verifier) => verifiers.caughtUp(which, steady);
  const signIn = (user, browser = undefined) => app.signIn(user, { resource: API, scope: 'openid api' }, browser);
  const patch = (path, body) => tenant.core.ok.patch(path, body);

  async function agentIn(orgs, membership = {}, fields = {}) {
    const agent = await tenant.agent({ resources: [API], ...fields });
    for (const org of orgs) await tenant.join(org, agent, membership);
    return Object.assign(agent, { token: await tokenOf(agent) });
  }

  it('drops a suspended organization and no other, and honours a token from after its reactivation', async () => {
    const org = await tenant.org();
    const agent = await agentIn([steady, org], { scopes: ['read'] });
    await patch(org.path, { status: 'suspended' });
    await eventually(async () => !(await verifier.verify(agent.token)).can(org.id));
    const caller = await verifier.verify(agent.token);
    expect([caller.can(steady.id, 'read'), caller.outdated]).to.deep.equal([true, [org.id]]);
    expect(caller.claims.organizations.map(({ id }) => id)).to.deep.equal([steady.id]);
    expect(() => caller.require(org.id))
      .to.throw()
      .with.property('code', 'invalid_token');

    await patch(org.path, { status: 'active' });
    const renewed = await tokenOf(agent);
    expect(await outcome(verifier, renewed)).to.deep.equal([steady.id, org.id]);
    await caughtUp();
    expect(await outcome(verifier, renewed)).to.deep.equal([steady.id, org.id]);
    expect(await outcome(verifier, agent.token)).to.deep.equal([steady.id]);
  });

  it('stops honouring exactly the entries that each kind of change outdates', async () => {
    const org = await tenant.org();
    const group = await tenant.core.ok.post(`${org.path}/groups`, { name: 'Payers', scopes: ['pay', 'refund'] });
    const groupPath = `${org.path}/groups/${group.id}`;
    const user = await tenant.user();
    await tenant.join(org, user);
    const agents = {
      plain: await agentIn([org], { scopes: ['pay'] }),
      payer: await agentIn([org], { groups: [group.id] }),
      named: await agentIn(
        [org],
        { groups: [group.id], scopes: ['pay', 'refund', 'audit'] },
        { organizations: { include: ['name'] } },
      ),
    };
    const memberPath = (name) => `${org.path}/members/${agents[name].id}`;
    let tokens = await signIn(user);
    const changes = [
      [() => patch(org.path, { metadata: { crm: 1 } }), []],
      [() => patch(org.path, { name: 'Renamed' }), ['named']],
      [() => patch(org.path, { claims: { plan: 'free' } }), ['plain', 'payer', 'named', 'user']],
      [() => patch(memberPath('plain'), { scopes: ['guest'] }), ['plain']],
      [() => patch(groupPath, { scopes: ['pay', 'refund', 'audit'] }), []],
      [() => patch(groupPath, { scopes: ['pay'] }), ['payer']],
      [() => tenant.core.ok.delete(groupPath), ['payer']],
      [() => patch(org.path, { security: { mfa_required: true } }), ['user']],
      [() => patch(memberPath('plain'), { status: 'suspended' }), ['plain']],
      [() => tenant.core.ok.delete(memberPath('payer')), ['payer']],
      [() => tenant.core.ok.delete(org.path), ['named']],
    ];
    for (const [change, expected] of changes) {
      tokens = await app.refresh(tokens);
      const held = Object.entries(agents).map(async ([name, agent]) => [name, await tokenOf(agent)]);
      const all = [...(await Promise.all(held)), ['user', tokens.access_token]];
      await change();
      await caughtUp();
      const outdated = [];
      for (const [name, token] of all)
        if ((await verifier.verify(token)).outdated.includes(org.id)) outdated.push(name);
      expect(outdated, String(change)).to.deep.equal(expected);
    }
  });

  it('goes on honouring a sign-in that meets stricter rules', async () => {
    const user = await tenant.user();
    const org = await tenant.orgOf(user);
    const { db } = tenant.muster.platform;
    const tokens = [];
    for (const methods of [['password'], ['password', 'totp'], ['passkey']]) {
      const family = await signIn(user);
      await db('grants')
        .where({ issuer_id: tenant.issuerId, session_id: (await app.access(family)).sid })
        .update({ methods });
      tokens.push((await app.refresh(family)).access_token);
    }
    for (const [rules, expected] of [
      [{ security: { mfa_required: true } }, [[], [org.id], [org.id]]],
      [{ default_login_methods: ['passkey'] }, [[], [], [org.id]]],
    ]) {
      await patch(org.path, rules);
      await caughtUp();
      expect(await Promise.all(tokens.map((token) => outcome(verifier, token)))).to.deep.equal(expected);
    }
  });

  it('refuses the tokens of a sign-in that ended, or of a user who was blocked or deleted', async () => {
    const [user, browser] = [await tenant.user(), new Browser()];
    const [online, offline] = [
      await signIn(user, browser),
      await app.signIn(user, { scope: 'openid offline_access' }, browser),
    ];
    const forApi = await app.signIn(user, { resource: API, scope: 'openid api offline_access' }, browser);
    const elsewhere = await signIn(user);
    const outcomes = async (...all) => {
      await caughtUp();
      return Promise.all(all.map(({ access_token }) => outcome(verifier, access_token)));
    };
    await app.logout(browser);
    expect(await outcomes(online, offline, forApi, elsewhere)).to.deep.equal([ENDED, [], [], []]);
    await patch(`/users/${user.id}`, { status: 'blocked' });
    await patch(`/users/${user.id}`, { status: 'active' });
    const again = await signIn(user);
    expect(await outcomes(offline, forApi, elsewhere, again)).to.deep.equal([ENDED, ENDED, ENDED, []]);
    await tenant.core.ok.delete(`/users/${user.id}`);
    expect(await outcomes(again)).to.deep.equal([ENDED]);
  });

  it('refuses the tokens of a deleted agent or client, and of a suspended organization’s service', async () => {
    const [org, agent] = [await tenant.org(), await agentIn([])];
    const plain = await tenant.app({ type: 'm2m', resources: [API] });
    const owner = await tenant.person(org, ['owner']);
    const service = await owner.api.ok.post(`${org.path}/services`, { name: 'Sync', type: 'm2m' });
    await patch(`/clients/${service.id}`, { resources: [API] });
    const tokens = [agent.token, await tokenOf(plain), await tokenOf(await App.connect(tenant.issuerUrl, service))];
    const outcomes = () => Promise.all(tokens.map((token) => outcome(verifier, token)));
    expect(await outcomes()).to.deep.equal([[], [], [org.id]]);
    await tenant.core.ok.delete(`/agents/${agent.id}`);
    await tenant.core.ok.delete(`/clients/${plain.id}`);
    await patch(org.path, { status: 'suspended' });
    await caughtUp();
    expect(await outcomes()).to.deep.equal([ENDED, ENDED, ENDED]);
  });

  it('makes no call for a warm check', async () => {
    const { token } = await agentIn([steady]);
    await verifier.verify((await agentIn([])).token);
    verifier.network.paths.length = 0;
    for (let check = 0; check < 20; check++) expect(await outcome(verifier, token)).to.deep.equal([steady.id]);
    expect(verifier.network.paths.filter((path) => !path.startsWith('/ssf/poll'))).to.deep.equal([]);
  });

  it('learns, when it starts, of changes from before, behind thousands of others', async () => {
    const org = await tenant.org();
    const { token } = await agentIn([steady, org]);
    const first = verifiers.start({ live: { fallback: 'refuse' } });
    await first.ready();
    await first.close();
    expect(await outcome(first, token)).to.equal('503 temporarily_unavailable');
    await patch(org.path, { status: 'suspended' });

    await verifier.close();
    await transact(tenant.muster.platform, async (work) => {
      const scoped = { ...work, issuer: { id: tenant.issuerId }, actor: { type: 'system', id: null } };
      for (let index = 0; index < 2100; index++)
        noteSignal(scoped, {
          type: 'session-revoked',
          session_id: `ses_${index}`,
          outdates: ['token'],
          reason: 'revoked',
        });
    });
    verifier = verifiers.start({ live: { fallback: 'refuse', cutOffAfter: 3600 } });
    expect(await outcome(verifier, token)).to.deep.equal([steady.id]);
    expect(await tenant.muster.platform.db('signal_streams').where({ issuer_id: tenant.issuerId })).to.have.length(1);
  });

  it('asks about or refuses a token from before what it has room to remember', async () => {
    const org = await tenant.org();
    const agent = await agentIn([steady, org]);
    const [asking, refusing] = ['introspect', 'refuse'].map((fallback) =>
      verifiers.start({ capacity: 2, live: { fallback } }),
    );
    await Promise.all([asking.ready(), refusing.ready()]);
    await patch(org.path, { status: 'suspended' });
    for (let other = 0; other < 3; other++) await patch((await tenant.org()).path, { status: 'suspended' });
    await eventually(async () => (await outcome(refusing, agent.token)) === ENDED);
    await caughtUp(asking);
    expect(await outcome(asking, agent.token)).to.deep.equal([steady.id]);
    expect(await outcome(refusing, await tokenOf(agent))).to.deep.equal([steady.id]);
    await Promise.all([asking.close(), refusing.close()]);
  });

  it('falls back when it is cut off, and catches up when it is not', async () => {
    const [org, later] = [await tenant.org(), await tenant.org()];
    const { token } = await agentIn([steady, org, later]);
    const [asking, refusing] = [verifiers.start({ live: true }), verifiers.start({ live: { fallback: 'refuse' } })];
    await Promise.all([asking.ready(), refusing.ready()]);
    for (const { network } of [asking, refusing]) network.cut(/ssf/);
    await patch(org.path, { status: 'suspended' });
    moveClock(31 * SECOND);
    expect([asking.isLive, await outcome(asking, token)]).to.deep.equal([false, [steady.id, later.id]]);
    expect(await outcome(refusing, token)).to.equal('503 temporarily_unavailable');
    asking.network.cut();
    expect(await outcome(asking, token)).to.equal('503 temporarily_unavailable');
    expect(refusing.network.errors[0]).to.include('Cannot reach');

    refusing.network.blocked = undefined;
    await eventually(() => refusing.isLive);
    expect(await outcome(refusing, token)).to.deep.equal([steady.id, later.id]);
    await patch(later.path, { status: 'suspended' });
    // By now its stream has expired, with that signal in it.
    moveClock(3 * MINUTE);
    asking.network.blocked = undefined;
    await eventually(() => asking.isLive);
    expect(await outcome(asking, token)).to.deep.equal([steady.id]);
    await Promise.all([asking.close(), refusing.close()]);
  });

  it('honours no organization that its client does not hear of, and notices when its stream is changed', async () => {
    const [unheard, suspended] = [await tenant.org(), await tenant.org()];
    const { token } = await agentIn([steady, unheard, suspended]);
    const listed = await verifiersFor(tenant, { organizations: { mode: 'allowlist', ids: [steady.id] } });
    const narrow = listed.start({ live: { fallback: 'refuse' } });
    try {
      expect(await outcome(narrow, token)).to.deep.equal([steady.id]);
      await patch(`/clients/${listed.client.id}`, { organizations: { mode: 'all' } });
      await tenant.muster.platform
        .db('signal_streams')
        .where({ client_id: listed.client.id })
        .update({ status: 'paused' });
      await patch(suspended.path, { status: 'suspended' });
      await eventually(async () => (await narrow.verify(token)).outdated.includes(suspended.id));
      expect(await outcome(narrow, token)).to.deep.equal([steady.id, unheard.id]);
    } finally {
      await listed.close();
    }
  });

  it('follows a custom domain, whose stream tells of its own organization alone', async () => {
    const [org, other] = [await tenant.org(), await tenant.org()];
    const owner = await tenant.person(org, ['owner']);
    const issuer = await tenant.serveCustomDomain(org, owner, `auth.${unique('acme')}.example`);
    const token = await tokenOf(await App.connect(issuer, (await agentIn([org])).client));
    await patch(other.path, { status: 'suspended' });
    let heard = '';
    const listening = async (...request) => {
      const response = await localFetch(...request);
      heard += await response.clone().text();
      return response;
    };
    const there = verifiers.start({ issuer, live: { fallback: 'refuse' }, fetch: listening });
    expect(await outcome(there, token)).to.deep.equal([org.id]);
    expect(heard).to.include(org.id).and.not.to.include(other.id);
    await patch(org.path, { status: 'suspended' });
    await eventually(async () => (await there.verify(token)).outdated.includes(org.id));
    await there.close();
  });

  it('says why it cannot start', async () => {
    const client = await tenant.core.ok.post('/clients', { name: 'Unscoped', type: 'm2m' });
    const unscoped = verifiers.start({ live: true, client });
    expect((await rejection(unscoped.ready())).message).to.include('does not list this scope');
    expect(await outcome(unscoped, (await agentIn([steady])).token)).to.equal(ENDED);
  });
});
