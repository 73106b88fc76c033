import { expect } from 'chai';
import { DAY, moveClock } from '../../src/platform/clock.ts';
import { startMuster } from '../support/muster.ts';

describe('The sweeper', () => {
  it('removes what has expired and events past their retention, and keeps the rest', async () => {
    const muster = await startMuster({ env: { MUSTER_EVENT_RETENTION_DAYS: '10' } });
    try {
      const tenant = await muster.tenant();
      const [app, user] = [await tenant.app(), await tenant.user()];
      await app.signIn(user);
      await app.begin();
      const tables = ['access_tokens', 'single_use_tokens', 'grants', 'sessions', 'oidc_records'];
      const held = async () => {
        const firsts = await Promise.all(tables.map((table) => muster.platform.db(table).first()));
        return tables.filter((_, index) => firsts[index]);
      };
      await muster.sweep();
      expect(await held()).to.deep.equal(tables);

      moveClock(9 * DAY);
      await tenant.org();
      moveClock(6 * DAY);
      await muster.sweep();
      expect(await held()).to.deep.equal([]);
      expect(await tenant.eventTypes()).to.deep.equal(['organization.created']);
      expect((await app.signIn(user)).claims().sub).to.equal(user.id);
    } finally {
      await muster.stop();
    }
  });
});
