import { expect } from 'chai';
import { hashPassword } from '../../src/model/users/passwords.ts';
import { expectRefusal } from '../support/api.ts';
import { Browser } from '../support/browser.ts';
import { startMuster } from '../support/muster.ts';
import { visitor } from '../support/showcase.ts';
import { times } from '../support/wait.ts';

// A five-hundredth of the usual limits.
const ALLOWED = { address: 60, client: 60, account: 24, token: 12, user: 3, export: 1, form: 2, guess: 1 };

describe('Rate limits', () => {
  let muster;
  let tenant;
  let person;
  let agent;
  let neighbour;
  let visitors;
  let thirdParty;
  let narrow;
  let machine = 0;
  before(async () => {
    muster = await startMuster();
    tenant = await muster.tenant();
    [person, agent] = [await tenant.person(), await tenant.agent({ scopes: ['read'] })];
    neighbour = await tenant.person();
    const org = await tenant.org();
    visitors = await times(2, () => visitor(tenant, org, ['admin']));
    thirdParty = tenant.apiFor(await (await tenant.app()).signIn(neighbour));
    const other = await muster.tenant();
    narrow = { owner: other, keys: await times(2, () => other.withKey(['issuers.users:read'])) };
    await muster.restart({ MUSTER_RATE_LIMITS: '0.002', MUSTER_TRUST_PROXY: '127.0.0.1' });
  });
  after(() => muster.stop());

  const fromNewAddress = () => ({ 'x-forwarded-for': `192.0.2.${++machine}` });

  async function expectLimit(name, send) {
    for (let count = 0; count < ALLOWED[name]; count++)
      expect((await send()).status, `request ${count + 1}`).not.to.equal(429);
    const refused = await send();
    expect(refused.status).to.equal(429);
    expect(Number(refused.headers.get('retry-after'))).to.be.within(1, 60);
    return refused;
  }

  it('hold an address, and leave other addresses and health checks alone', async () => {
    const headers = fromNewAddress();
    await expectLimit('address', () => fetch(`${tenant.issuerUrl}/jwks.json`, { headers }));
    expect((await fetch(`${muster.url}/healthz`, { headers })).status).to.equal(200);
    expect((await fetch(`${tenant.issuerUrl}/jwks.json`, { headers: fromNewAddress() })).status).to.equal(200);
  });

  it('hold an account from whatever address, and leave other accounts alone', async () => {
    expectRefusal(
      await expectLimit('account', () => tenant.core.get('/users', undefined, fromNewAddress())),
      429,
      'rate_limited',
    );
    expect((await (await muster.tenant()).core.get('/users')).status).to.equal(200);
  });

  it('hold a client, which nobody without its secret can use up', async () => {
    const ask = (client_secret) => {
      const body = new URLSearchParams({ grant_type: 'client_credentials', client_id: agent.id, client_secret });
      return fetch(`${tenant.issuerUrl}/token`, { method: 'POST', body, headers: fromNewAddress() });
    };
    await times(5, () => ask('wrong'));
    await expectLimit('client', () => ask(agent.client.secret));
  });

  it('hold a user of the self-service API', () =>
    expectLimit('user', () => person.api.get('/users/me', undefined, fromNewAddress())));

  it('hold one user of an app, and leave its other users alone', async () => {
    const refresh = async (user) => {
      const { id: client_id, client } = user.app;
      const fields = { grant_type: 'refresh_token', client_id, client_secret: client.secret };
      const body = new URLSearchParams({ ...fields, refresh_token: user.tokens.refresh_token });
      const answer = await fetch(`${tenant.issuerUrl}/token`, { method: 'POST', body, headers: fromNewAddress() });
      if (answer.ok) user.tokens = await answer.json();
      return answer;
    };
    await expectLimit('token', () => refresh(person));
    expect((await refresh(neighbour)).status).to.equal(200);
  });

  it('hold one app of a user, and leave their other apps and their browser alone', async () => {
    await expectLimit('user', () => thirdParty.get('/users/me', undefined, fromNewAddress()));
    for (const api of [neighbour.api, tenant.apiFor(neighbour.browser)])
      expect((await api.get('/users/me', undefined, fromNewAddress())).status).to.equal(200);
  });

  it('hold a narrow key, and leave the account’s other keys alone', async () => {
    const list = ({ core }) => core.get('/users', undefined, fromNewAddress());
    await expectLimit('account', () => list(narrow.keys[0]));
    for (const holder of [narrow.keys[1], narrow.owner]) expect((await list(holder)).status).to.equal(200);
  });

  it('hold one admin’s exports, and leave another’s alone', async () => {
    await expectLimit('export', () => visitors[0].portal('/audit.csv'));
    expect((await visitors[1].portal('/audit.csv')).status).to.equal(200);
  });

  it('hold the forms, with a page that says so', async () => {
    const page = await new Browser(fromNewAddress()).open(`${tenant.issuerUrl}/sign-in`);
    const refused = await expectLimit('form', () =>
      page.submit({ email: 'nobody@example.com', password: 'a wrong password' }),
    );
    expect(refused.headers.get('content-type')).to.include('text/html');
  });

  it('hold guesses at a device’s code', async () => {
    const browser = new Browser(fromNewAddress());
    const page = await browser.open(`${tenant.issuerUrl}/device`);
    await expectLimit('guess', () => page.submit({ user_code: 'BCDF-GHJK' }));
  });
});

describe('Password hashing', () => {
  it('lets a hundred wait, and refuses the rest as unavailable', async () => {
    const outcomes = await times(110, () =>
      hashPassword('a password').then(
        () => 'hashed',
        ({ code }) => code,
      ),
    );
    expect(outcomes.slice(0, 101)).to.deep.equal(Array(101).fill('hashed'));
    expect(outcomes.slice(103)).to.deep.equal(Array(7).fill('unavailable'));
  });
});
