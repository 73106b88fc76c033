import { expect } from 'chai';
import { DAY, moveClock, SECOND } from '../../src/platform/clock.ts';
import { newTenant, onPostgres } from '../support/muster.ts';
import { rejection, times } from '../support/wait.ts';

describe('Codes and refresh tokens', () => {
  let tenant;
  let app;
  let user;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
    user = await tenant.user();
  });

  const refusal = async (promise) => (await rejection(promise)).error;

  it('revokes what a code bought when the code is used again', async () => {
    const { page, redeem } = await app.authorize(user);
    const tokens = await redeem(page);
    expect(await refusal(redeem(page))).to.equal('invalid_grant');
    expect(await refusal(app.refresh(tokens))).to.equal('invalid_grant');
    expect((await rejection(app.userinfo(tokens))).status).to.equal(401);
  });

  it('takes a code for a minute, with its verifier, and not as a refresh token', async () => {
    const { page, redeem, checks } = await app.authorize(user);
    expect(await refusal(app.refresh({ refresh_token: page.url.searchParams.get('code') }))).to.equal('invalid_grant');
    const verifier = checks.pkceCodeVerifier;
    checks.pkceCodeVerifier = 'x'.repeat(43);
    expect(await refusal(redeem(page))).to.equal('invalid_grant');
    checks.pkceCodeVerifier = verifier;
    moveClock(61 * SECOND);
    expect(await refusal(redeem(page))).to.equal('invalid_grant');
  });

  it('gives a replay within the grace the same successor, and does not extend the window', async () => {
    const first = await app.signIn(user);
    const second = await app.refresh(first);
    moveClock(6 * SECOND);
    const replay = await app.refresh(first);
    expect(replay.refresh_token).to.equal(second.refresh_token).and.not.equal(first.refresh_token);
    expect(replay.access_token).not.to.equal(second.access_token);
    expect(await app.introspect(first.refresh_token)).to.deep.equal({ active: false });

    moveClock(5 * SECOND);
    expect(await refusal(app.refresh(first))).to.equal('invalid_grant');
    expect(await refusal(app.refresh(second))).to.equal('invalid_grant');
    expect((await rejection(app.userinfo(second))).status).to.equal(401);
  });

  it('revokes the family at the first replay when the grace is 0', async () => {
    const strict = await tenant.app({ refresh_grace: 0 });
    const first = await strict.signIn(user);
    const second = await strict.refresh(first);
    expect(await refusal(strict.refresh(first, { org: 'whatever-else-is-wrong' }))).to.equal('invalid_grant');
    expect(await refusal(strict.refresh(second))).to.equal('invalid_grant');
  });

  it('is of no use to another client, whose attempt does it no harm', async () => {
    const tokens = await app.signIn(user);
    expect(await refusal((await tenant.app()).refresh(tokens))).to.equal('invalid_grant');
    expect((await app.refresh(tokens)).claims().sub).to.equal(user.id);
  });

  it('lasts seven days from each rotation, past day 14', async () => {
    let tokens = await app.signIn(user);
    for (let week = 0; week < 4; week++) {
      moveClock(7 * DAY - 60 * SECOND);
      await tenant.muster.sweep();
      tokens = await app.refresh(tokens);
    }
    moveClock(7 * DAY + 2 * SECOND);
    expect(await refusal(app.refresh(tokens))).to.equal('invalid_grant');
  });

  it('lasts as long as the client’s refresh_token_ttl, however long', async () => {
    const patient = await tenant.app({ refresh_token_ttl: 90 * 86_400 });
    const tokens = await patient.signIn(user);
    moveClock(89 * DAY);
    await tenant.muster.sweep();
    expect((await patient.refresh(tokens)).claims().sub).to.equal(user.id);
  });

  it('is not issued to a client without the grant', async () => {
    const tokens = await (await tenant.app({ grant_types: ['authorization_code'] })).signIn(user, {
      scope: 'openid offline_access',
    });
    expect(tokens).to.include({ scope: 'openid' }).and.not.to.have.property('refresh_token');
  });

  describe('used in parallel, on PostgreSQL', () => {
    const newRacingTenant = onPostgres();
    let racing;
    let racer;
    before(async () => {
      racing = await newRacingTenant();
      racer = await racing.user();
    });

    const outcomes = async (attempt) =>
      (
        await times(20, () =>
          attempt().then(
            () => 'tokens',
            ({ error }) => error,
          ),
        )
      ).sort();
    const ONE_WINNER = [...Array(19).fill('invalid_grant'), 'tokens'];

    it('twenty uses of one code give one success', async () => {
      const client = await racing.app();
      for (let round = 0; round < 5; round++) {
        const { page, redeem } = await client.authorize(racer);
        expect(await outcomes(() => redeem(page))).to.deep.equal(ONE_WINNER);
      }
    });

    it('twenty uses of one refresh token give one success when there is no grace', async () => {
      const client = await racing.app({ refresh_grace: 0 });
      for (let round = 0; round < 5; round++) {
        const tokens = await client.signIn(racer);
        expect(await outcomes(() => client.refresh(tokens))).to.deep.equal(ONE_WINNER);
      }
    });

    it('twenty tabs that refresh together all get the same successor, which works', async () => {
      const client = await racing.app();
      const tokens = await client.signIn(racer);
      const results = await times(20, () => client.refresh(tokens));
      expect(new Set(results.map(({ refresh_token }) => refresh_token)).size).to.equal(1);
      expect((await client.refresh(results[0])).claims().sub).to.equal(racer.id);
    });
  });
});
