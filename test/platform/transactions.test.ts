import { expect } from 'chai';
import { transact } from '../../src/platform/work.ts';
import { newTenant } from '../support/muster.ts';
import { rejection } from '../support/wait.ts';

describe('A transaction', () => {
  let tenant;
  let platform;
  let org;
  before(async () => {
    tenant = await newTenant();
    platform = tenant.muster.platform;
  });
  beforeEach(async () => {
    org = await tenant.org();
  });

  const rename = (db, name) => db('organizations').where({ id: org.id }).update({ name });
  const storedName = async () => (await tenant.core.ok.get(org.path)).name;

  async function catchingAnError(db) {
    await rename(db, 'Lost');
    await db.raw('SELECT 1 / 0').catch(() => {});
  }

  it('fails, with no follow-up, when a caught error has turned its COMMIT into a rollback', async () => {
    const followed = [];
    const error = await rejection(
      transact(platform, (work) => {
        work.afterCommit(() => followed.push('ran'));
        return catchingAnError(work.db);
      }),
    );
    expect(error.message).to.include('rolled back');
    expect([followed, await storedName()]).to.deep.equal([[], org.name]);
  });

  it('fails so too when it was begun through knex alone', async () => {
    expect((await rejection(platform.db.transaction(catchingAnError))).message).to.include('rolled back');
  });

  it('runs every follow-up although one throws, and then tells its caller', async () => {
    const followed = [];
    const error = await rejection(
      transact(platform, async (work) => {
        await rename(work.db, 'Kept');
        work.afterCommit(() => Promise.reject(new Error('The first failed')));
        work.afterCommit(() => followed.push('second'));
      }),
    );
    expect([error.message, followed, await storedName()]).to.deep.equal(['The first failed', ['second'], 'Kept']);
  });

  it('takes no statement once it has ended', async () => {
    const { db } = await transact(platform, async (work) => work);
    await rejection(rename(db, 'Late'));
    expect(await storedName()).to.equal(org.name);
  });

  it('is never handed on with its connection', async () => {
    await platform.db.raw(`BEGIN; UPDATE organizations SET name = 'Left open' WHERE id = '${org.id}'`);
    await transact(platform, async () => {});
    expect(await storedName()).to.equal(org.name);
  });
});
