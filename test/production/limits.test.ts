import { expect } from 'chai';
import { hashPassword } from '../../src/users/passwords.ts';
import { expectRefusal } from '../support/api.ts';
import { Browser } from '../support/browser.ts';
import { startMuster } from '../support/muster.ts';
import { times } from '../support/wait.ts';

// A five-hundredth of the usual limits.
const ALLOWED = { address: 60, client: 60, account: 24, user: 3, form: 2, guess: 1 };

describe('Rate limits', () => {
  let muster;
  let tenant;
  let person;
  let agent;
  let machine = 0;
  before(async () => {
    muster = await startMuster();
    tenant = await muster.tenant();
    [person, agent] = [await tenant.person(), await tenant.agent({ scopes: ['read'] })];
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
