import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'chai';
import { moveClock } from '../../src/platform/clock.ts';
import { returned } from './support/relying-party.ts';
import { useTarget } from './support/target.ts';
import { asksForPassword } from './support/user-agent.ts';

describe('Protocol: prompt, max_age and hints', () => {
  const target = useTarget();

  it('returns login_required for prompt=none with nobody signed in (Core 3.1.2.6)', async () => {
    const stop = await target.newAgent().open(target.rp.request({ prompt: 'none', state: 's' }));
    expect(returned(stop)).to.include({ error: 'login_required', state: 's' });
  });

  it('answers prompt=none from the sign-in that exists (Core 3.1.2.1)', async () => {
    const { sub, auth_time } = await target.rp.idToken({ max_age: '3600' });
    expect(auth_time).to.be.a('number');
    expect(await target.rp.idToken({ prompt: 'none', max_age: '3600' })).to.include({ sub, auth_time });
  });

  it('returns consent_required for prompt=none from a client that needs consent (Core 3.1.2.6)', async () => {
    await target.rp.code();
    const thirdParty = await target.newClient({ first_party: false });
    expect(returned(await thirdParty.authorize({ prompt: 'none' })).error).to.equal('consent_required');
  });

  it('refuses prompt=none beside another value (Core 3.1.2.1)', async () => {
    expect(returned(await target.rp.authorize({ prompt: 'none login' })).error).to.equal('invalid_request');
  });

  it('asks again for prompt=login, and for a max_age that has passed (Core 3.1.2.1)', async () => {
    const agent = target.newAgent();
    const first = await target.rp.idToken({ max_age: '3600' }, agent);
    // auth_time counts whole seconds.
    await (process.env.CONFORMANCE_CREDENTIALS ? sleep(2050) : moveClock(2050));
    for (const params of [{ prompt: 'login' }, { max_age: '1' }]) {
      expect(asksForPassword(await agent.open(target.rp.request(params))), JSON.stringify(params)).to.equal(true);
    }
    expect((await target.rp.idToken({ max_age: '1' }, agent)).auth_time).to.be.above(Number(first.auth_time));
  });

  it('honours id_token_hint only for the user who is signed in (Core 3.1.2.1, 3.1.2.2)', async () => {
    const own = await target.rp.tokens();
    const other = await target.rp.tokens({}, target.newAgent(), await target.newUser());
    const hinted = async (id_token_hint: string) =>
      returned(await target.rp.authorize({ prompt: 'none', id_token_hint }));
    expect(await hinted(own.id_token)).to.have.property('code');
    expect(await hinted(other.id_token)).to.include({ error: 'login_required' });
  });

  it('fills in the address from login_hint (Core 3.1.2.1)', async () => {
    const { dom } = await target.newAgent().open(target.rp.request({ login_hint: target.user.email }));
    expect(dom.querySelector('input[name=email]')?.getAttribute('value')).to.equal(target.user.email);
  });
});
