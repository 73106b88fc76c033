import { readdir, readFile, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { startMuster } from 'muster-auth/testing';
import { newFolder, removeFolder } from '../support/muster.ts';

// Each first start makes a database, which is too slow for `npm test`.
describe('The testing kit’s cache', () => {
  const usual = process.env.XDG_CACHE_HOME;
  let folder;
  before(async () => {
    folder = await newFolder();
  });
  after(async () => {
    if (usual === undefined) delete process.env.XDG_CACHE_HOME;
    else process.env.XDG_CACHE_HOME = usual;
    await removeFolder(folder);
  });

  async function start(cache) {
    process.env.XDG_CACHE_HOME = cache;
    const muster = await startMuster({ users: ['ada@example.com'] });
    try {
      expect(await muster.signIn('ada@example.com')).to.have.property('access_token');
      const data = dirname(muster.mailFolder);
      expect((await stat(data)).mode & 0o077, 'others’ rights to the folder').to.equal(0);
      // PostgreSQL's system identifier, which a copy shares with its original.
      const origin = (await readFile(join(data, 'database/global/pg_control'))).toString('hex', 0, 8);
      return { issuer: new URL(muster.issuer).pathname, origin };
    } finally {
      await muster.stop();
    }
  }

  it('is shared by starts that race, copied while it is whole, and made anew once it is damaged', async () => {
    const firsts = await Promise.all([start(folder), start(folder)]);
    const origins = firsts.map(({ origin }) => origin);
    const entries = await readdir(join(folder, 'muster'));
    expect(entries).to.have.length(1);
    const second = await start(folder);
    expect(second.origin).to.be.oneOf(origins);
    expect(second.issuer).not.to.be.oneOf(firsts.map(({ issuer }) => issuer));

    const kept = join(folder, 'muster', entries[0]);
    await writeFile(kept, (await readFile(kept)).fill(0, 50_000, 50_100));
    const third = await start(folder);
    expect(third.origin).not.to.be.oneOf(origins);
    expect((await start(folder)).origin).to.equal(third.origin);
  });

  it('is done without where it cannot be written', async () => {
    await writeFile(join(folder, 'a file'), '');
    expect(await start(join(folder, 'a file'))).to.have.property('origin');
  });
});
