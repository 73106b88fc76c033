import { expect } from 'chai';
import { toApiError } from '../../src/http/errors.ts';
import { orderEvents } from '../../src/journal/events.ts';
import { transact } from '../../src/platform/work.ts';
import { startServer } from '../../src/server/server.ts';
import { apiAt, basic, expectRefusal } from '../support/api.ts';
import { onPostgres } from '../support/muster.ts';
import { sql } from '../support/needs.ts';
import { startReceiver } from '../support/receiver.ts';
import { startRelay } from '../support/relay.ts';
import { eventually, rejection, times } from '../support/wait.ts';

const WHOLE = { status: 'suspended', events: 1, signals: 1 };
const NOTHING = { status: 'active', events: 0, signals: 0 };

describe('A replica whose traffic stalls, on PostgreSQL,', () => {
  const newPostgresTenant = onPostgres();
  let tenant;
  let relay;
  let replica;
  let core;
  const origin = () => `http://127.0.0.1:${replica.port}`;
  const direct = (text, values) => sql(tenant.muster.environment.DATABASE_URL, text, values);

  before(async () => {
    tenant = await newPostgresTenant();
    const { environment, url } = tenant.muster;
    relay = await startRelay(environment.DATABASE_URL, 5432);
    const impatient = new URL(relay.url);
    // The driver's own parameter, so that it gives up as it would after 11 seconds. `npm run faults` waits those out.
    impatient.searchParams.set('query_timeout', '1500');
    impatient.searchParams.set('application_name', 'stalled');
    replica = await startServer({ ...environment, MUSTER_URL: url, DATABASE_URL: impatient.href });
    core = apiAt(origin(), tenant.corePath, { authorization: tenant.authorization });
  });
  afterEach(() => relay.release());
  after(async () => {
    await replica?.stop();
    relay?.down();
  });

  const BUSY = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'stalled' AND state <> 'idle'`;
  const noTransactionIsLeft = () =>
    eventually(async () => (await direct(BUSY)).length === 0, 'every transaction to end');

  /** Releases the traffic only when the replica has given up on it. */
  async function during(fault, point, request) {
    const [answer] = await Promise.all([request(), relay[fault](point)]);
    relay.release();
    return answer;
  }

  const suspend = (org) => core.patch(org.path, { status: 'suspended' });

  async function suspensionOf({ id }) {
    const [found] = await direct(
      `SELECT status,
         (SELECT count(*)::int FROM events WHERE org_id = o.id AND type = 'organization.suspended') AS events,
         (SELECT count(*)::int FROM signals WHERE org_id = o.id AND reason = 'organization_suspended') AS signals
       FROM organizations o WHERE id = $1`,
      [id],
    );
    return found;
  }

  it('keeps the revocations that it acknowledges after a stall at a BEGIN', async () => {
    const [app, org] = [await tenant.app({ type: 'm2m' }), await tenant.org()];
    const tokens = await times(12, async () => (await app.clientCredentials()).access_token);
    const stalled = await during('hold', { at: /BEGIN/ }, () => rejection(transact(replica.platform, async () => {})));
    for (const token of tokens) {
      const headers = { authorization: basic(app.id, app.client.secret) };
      const request = { method: 'POST', headers, body: new URLSearchParams({ token }) };
      expect((await fetch(`${origin()}/${tenant.issuerId}/revoke`, request)).status).to.equal(200);
      expect(await app.introspect(token)).to.deep.equal({ active: false });
    }
    expect(toApiError(stalled).status).to.equal(503);
    await noTransactionIsLeft();
    expect((await suspend(org)).status).to.equal(200);
  });

  const POINTS = [
    ['hold', 'the event’s insert', { at: /INSERT INTO events/ }, NOTHING],
    ['hold', 'the COMMIT', { at: /COMMIT/ }, WHOLE],
    ['cut', 'the BEGIN', { at: /BEGIN/ }, NOTHING],
    ['cut', 'the event’s insert', { at: /INSERT INTO events/, answer: true }, NOTHING],
    ['cut', 'the signal’s insert', { at: /INSERT INTO signals/ }, NOTHING],
    ['cut', 'the COMMIT', { at: /COMMIT/ }, NOTHING],
    ['cut', 'the answer to the COMMIT', { at: /COMMIT/, answer: true }, WHOLE],
  ];
  for (const [fault, where, point, outcome] of POINTS) {
    it(`commits a suspension whole or not at all through a ${fault} at ${where}`, async () => {
      const org = await tenant.org();
      const refusal = await during(fault, point, () => suspend(org));
      // Whatever was left open would be committed by the next change on that connection.
      await core.ok.post('/organizations', { name: `After ${org.name}` });
      await noTransactionIsLeft();
      expect(await suspensionOf(org)).to.deep.equal(outcome);
      expectRefusal(refusal, 503, 'unavailable');
      expect((await suspend(org)).status).to.equal(200);
      expect(await suspensionOf(org)).to.deep.equal(WHOLE);
    });
  }

  it('gives a refusal its own cause when the ROLLBACK is lost', async () => {
    const answer = await during('cut', { at: /ROLLBACK/ }, () => core.patch('/organizations/org_none', {}));
    expectRefusal(answer, 404, 'not_found');
    await noTransactionIsLeft();
  });

  it('forgets what it has cached, and sends the webhook, when it cannot tell whether a change committed', async () => {
    const [app, receiver] = [await tenant.app({ type: 'm2m' }), await startReceiver()];
    await tenant.account.ok.post('/webhooks', { url: receiver.url });
    const ask = async () => {
      const headers = { authorization: basic(app.id, app.client.secret) };
      const request = { method: 'POST', headers, body: new URLSearchParams({ token: 'anything' }) };
      return (await fetch(`${origin()}/${tenant.issuerId}/introspect`, request)).status;
    };
    expect(await ask()).to.equal(200);
    const answer = await during('cut', { at: /COMMIT/, answer: true }, () => core.delete(`/clients/${app.id}`));
    expectRefusal(answer, 503, 'unavailable');
    expect(await ask()).to.equal(401);
    await receiver.event('client.deleted');
  });

  it('runs no follow-up of a change that may not have committed', async () => {
    const followed = [];
    const change = async (work) => work.afterCommit(() => void followed.push('ran'));
    await during('cut', { at: /COMMIT/ }, () => rejection(transact(replica.platform, change)));
    expect(followed).to.deep.equal([]);
  });

  it('has PostgreSQL limit how long it may hold the event log’s lock', async () => {
    const [{ db }, sent] = [replica.platform, []];
    const note = ({ sql, __knexTxId }) => sent.push({ sql, transaction: __knexTxId });
    db.on('query', note);
    await orderEvents(db);
    db.off('query', note);
    const { transaction } = sent.find(({ sql }) => sql.includes('muster event order'));
    const own = sent.filter((each) => each.transaction === transaction).map(({ sql }) => sql);
    expect(own.join()).to.match(/idle_in_transaction_session_timeout = [1-9].*muster event order/);
  });

  it('answers 503 when PostgreSQL has ended a transaction for its silence', async () => {
    const error = await rejection(
      transact(replica.platform, async ({ db }) => {
        const held = relay.hold({ at: /too late/ });
        const { rows } = await db.raw(`SELECT pg_backend_pid() AS pid`);
        await db.raw('SET LOCAL idle_in_transaction_session_timeout = 200');
        const isGone = async () =>
          (await direct('SELECT FROM pg_stat_activity WHERE pid = $1', [rows[0].pid])).length === 0;
        void held.then(() => eventually(isGone)).then(() => relay.release());
        await db.raw(`SELECT 'too late'`);
      }),
    );
    expect(toApiError(error).status).to.equal(503);
  });

  it('answers 503 for a deadlock that is not tried again', async () => {
    const { db } = tenant.muster.platform;
    const both = [await db.transaction(), await db.transaction()];
    const lock = (index, key) => both[index].raw('SELECT pg_advisory_xact_lock(?)', [key]);
    await Promise.all([lock(0, 1), lock(1, 2), both[0].raw(`SET LOCAL deadlock_timeout = '10ms'`)]);
    const outcomes = await Promise.allSettled([lock(1, 1), lock(0, 2)]);
    await Promise.all(both.map((transaction) => transaction.rollback()));
    expect(outcomes.flatMap(({ reason }) => (reason ? toApiError(reason).status : []))).to.deep.equal([503]);
  });
});
