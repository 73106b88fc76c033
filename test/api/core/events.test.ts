import { expect } from 'chai';
import { recordEvent, SYSTEM } from '../../../src/journal/record.ts';
import { HOUR, moveClock } from '../../../src/platform/clock.ts';
import { transact } from '../../../src/platform/work.ts';
import { expectRefusal } from '../../support/api.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';

describe('Events', () => {
  let tenant;
  let cursor;
  beforeEach(async () => {
    tenant = await newTenant();
    cursor = (await tenant.events()).at(-1).id;
  });

  it('are written for each change, in order, with who made it', async () => {
    const { ok } = tenant.core;
    const [user, app] = [await tenant.user(), await tenant.app()];
    const org = await tenant.org({ created_by_user_id: user.id });
    const group = await ok.post(`${org.path}/groups`, { name: 'G', scopes: [] });
    const key = await ok.post(`${org.path}/api-keys`, {});
    const browser = new Browser();
    await app.signIn(user, {}, browser);
    await app.logout(browser);
    for (const path of [
      `${org.path}/groups/${group.id}`,
      `${org.path}/api-keys/${key.id}`,
      `${org.path}/members/${user.id}`,
      org.path,
      `/clients/${app.id}`,
      `/users/${user.id}`,
    ]) {
      await ok.patch(path, {});
      await ok.delete(path);
    }
    const events = await tenant.events({ cursor, limit: 4 });
    const changed = ['organization.group', 'api-key', 'organization.membership', 'organization', 'client', 'user'];
    expect(events.map(({ type }) => type)).to.deep.equal([
      ...['user', 'client', 'organization', 'organization.membership', 'organization.group', 'api-key', 'session'].map(
        (subject) => `${subject}.created`,
      ),
      'session.terminated',
      ...changed.flatMap((subject) => [`${subject}.updated`, `${subject}.deleted`]),
    ]);
    expect(events[3]).to.deep.include({
      issuer_id: tenant.issuerId,
      org_id: org.id,
      actor: { type: 'api_key', id: tenant.credentials.key_id },
    });
    expect(events[6].actor).to.deep.equal({ type: 'user', id: user.id });
    expect(JSON.stringify(events)).not.to.match(
      new RegExp([app.client.secret, key.secret, 'argon2', user.password].join('|')),
    );
  });

  it('are not written for a change that failed half-way', async () => {
    const user = await tenant.user();
    const org = await tenant.orgOf(user);
    cursor = (await tenant.events()).at(-1).id;
    const { db } = tenant.muster.platform;
    await db.raw(`ALTER TABLE events ADD CONSTRAINT refuses CHECK (type <> 'organization.suspended') NOT VALID`);
    const response = await fetch(tenant.muster.url + tenant.corePath + org.path, {
      method: 'PATCH',
      headers: { authorization: tenant.authorization, 'content-type': 'application/json' },
      body: '{"status":"suspended"}',
    });
    await db.raw('ALTER TABLE events DROP CONSTRAINT refuses');
    expect(response.status).to.equal(500);
    expect(await response.text()).not.to.include('refuses');
    expect(await tenant.events({ cursor })).to.deep.equal([]);
    expect((await tenant.core.ok.get(org.path)).status).to.equal('active');
  });

  it('are filtered by type, issuer, organization and time, within one account', async () => {
    const sibling = await tenant.sibling();
    const early = await sibling.org();
    moveClock(HOUR);
    const late = await tenant.orgOf(await tenant.user());
    const between = early.created_at + HOUR / 2;
    expect(await tenant.eventTypes({ org_id: late.id })).to.deep.equal([
      'organization.created',
      'organization.membership.created',
    ]);
    expect(await tenant.eventTypes({ after: between, event_types: 'user.*,organization.membership.*' })).to.deep.equal([
      'user.created',
      'organization.membership.created',
    ]);
    expect(await tenant.eventTypes({ before: between, event_types: 'user.created' })).to.deep.equal([]);
    expect((await tenant.events({ issuer_id: sibling.issuerId })).at(-1).org_id).to.equal(early.id);
    expectRefusal(await tenant.account.get('/events?event_types=org.made'), 400, 'invalid_request', 'event_types');

    const other = await newTenant();
    expect(await other.events({ org_id: late.id })).to.deep.equal([]);
    expectRefusal(await other.account.get(`/events?cursor=${cursor}`), 400, 'invalid_request', 'cursor');
  });

  describe('on PostgreSQL', () => {
    const newRacingTenant = onPostgres();

    it('are not skipped by a cursor when they commit late', async () => {
      const racing = await newRacingTenant();
      const seenLast = await transact(racing.muster.platform, async (work) => {
        await recordEvent({ ...work, accountId: racing.accountId, actor: SYSTEM }, 'user.updated', { late: true });
        await racing.org();
        return (await racing.events()).at(-1);
      });
      expect(seenLast.type).to.equal('organization.created');
      const [late] = await racing.events({ cursor: seenLast.id });
      expect(late.data).to.deep.equal({ late: true });
      expect(late.id < seenLast.id).to.equal(true);
    });
  });
});
