import { expect } from 'chai';
import pg from 'pg';
import { asked } from '../../src/platform/batches.ts';
import { hashSingleUse } from '../../src/tokens/grants.ts';
import { startMuster } from '../support/muster.ts';
import { needs } from '../support/needs.ts';
import { startRelay } from '../support/relay.ts';
import { times } from '../support/wait.ts';

// PostgreSQL ends its answer to each round trip with ReadyForQuery.
const READY = 'Z\0\0\0\x05';

describe('The token path, on PostgreSQL,', () => {
  needs('PostgreSQL', 'Redis');
  let muster;
  let replica;
  let relay;
  let tenant;
  let app;
  let roundTrips = 0;
  before(async () => {
    muster = await startMuster({ postgres: true });
    relay = await startRelay(muster.environment.DATABASE_URL, 5432, (chunk) => {
      roundTrips += chunk.toString('latin1').split(READY).length - 1;
    });
    await muster.restart({ DATABASE_URL: relay.url });
    replica = await muster.replica();
    tenant = await muster.tenant();
    app = await tenant.app();
  });
  after(async () => {
    await replica?.stop();
    await muster?.stop();
    relay?.down();
  });

  // The fewest of several, since background jobs and the cache of clients add theirs now and then.
  async function tripsOf(call) {
    const counts = [];
    for (let attempt = 0; attempt < 10; attempt++) {
      const before = roundTrips;
      await call();
      counts.push(roundTrips - before);
    }
    return Math.min(...counts);
  }

  it('makes two round trips for a refresh, one for userinfo and one for a plain client’s credentials', async () => {
    const [user, plain] = [await tenant.user(), await tenant.app({ type: 'm2m', scopes: ['read'] })];
    await times(3, () => tenant.orgOf(user));
    let tokens = await app.signIn(user);
    const refresh = async () => {
      tokens = await app.refresh(tokens);
    };
    expect(await tripsOf(refresh)).to.equal(2);
    expect(await tripsOf(() => app.userinfo(tokens))).to.equal(1);
    expect(await tripsOf(() => plain.clientCredentials())).to.equal(1);
  });

  it('shows no request the claim from before a change that was acknowledged, or another user’s, under load', async () => {
    const org = await tenant.org();
    const people = await times(8, async () => {
      const user = await tenant.user();
      await tenant.join(org, user, { user_title: user.id });
      return { user, tokens: await app.signIn(user) };
    });
    await tenant.core.ok.patch(org.path, { claims: { version: 0 } });
    let acknowledged = 0;
    const seen = new Set();
    const change = async () => {
      const url = `http://127.0.0.1:${replica.port}${tenant.corePath}${org.path}`;
      const headers = { authorization: tenant.authorization, 'content-type': 'application/json' };
      for (let version = 1; version <= 40; version++) {
        expect(
          (await fetch(url, { method: 'PATCH', headers, body: JSON.stringify({ claims: { version } }) })).status,
        ).to.equal(200);
        acknowledged = version;
      }
    };
    const watch = async ({ user }, read) => {
      while (acknowledged < 40) {
        const least = acknowledged;
        const [{ title, claims }] = (await read()).organizations;
        expect([title, claims.version >= least]).to.deep.equal([user.id, true]);
        seen.add(claims.version);
      }
    };
    const watchers = people.flatMap((person) => [
      watch(person, () => app.userinfo(person.tokens)),
      watch(person, async () => {
        person.tokens = await app.refresh(person.tokens);
        return person.tokens.claims();
      }),
    ]);
    await Promise.all([change(), ...watchers]);
    expect(seen.size).to.be.above(10);
  });

  it('lets a token whose row is locked wait alone', async () => {
    const [locked, ...others] = await times(5, async () => app.signIn(await tenant.user()));
    const holder = new pg.Client(muster.environment.DATABASE_URL);
    await holder.connect();
    await holder.query('BEGIN');
    await holder.query('SELECT FROM single_use_tokens WHERE hash = $1 FOR UPDATE', [
      hashSingleUse('refresh token', locked.refresh_token),
    ]);
    const waiting = app.refresh(locked);
    await Promise.all(others.map((tokens) => app.refresh(tokens)));
    expect(await Promise.race([waiting, 'still waiting'])).to.equal('still waiting');
    await holder.end();
    expect((await app.refresh(await waiting)).claims().sub).to.equal(locked.claims().sub);
  });

  it('fails only the request with the bad value, when several are sent as one', async () => {
    const text = `SELECT n, 12 / divisor AS share FROM ${asked({ divisor: 'integer' })} WHERE divisor <> 5`;
    const outcomes = [3, 0, 5, 6].map((divisor) =>
      muster.platform.batches.run(text, [divisor]).then(
        (row) => row?.share,
        ({ code }) => code,
      ),
    );
    expect(await Promise.all(outcomes)).to.deep.equal([4, '22012', undefined, 2]);
  });
});
