import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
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
      const mark = await readFile(join(dirname(muster.mailFolder), 'database/pg_ident.conf'), 'utf8');
      return { issuer: new URL(muster.issuer).pathname, isCopy: mark === '# marked' };
    } finally {
      await muster.stop();
    }
  }

  it('is shared by starts that race, copied while it is whole, and made anew once a file of it is gone', async () => {
    const [first] = await Promise.all([start(folder), start(folder)]);
    const entries = await readdir(join(folder, 'muster'));
    expect(entries).to.have.length(1);
    const kept = join(folder, 'muster', entries[0], 'database');
    await writeFile(join(kept, 'pg_ident.conf'), '# marked');
    const second = await start(folder);
    expect(second.isCopy).to.equal(true);
    expect(second.issuer).not.to.equal(first.issuer);
    await rm(join(kept, 'global/pg_control'));
    expect((await start(folder)).isCopy).to.equal(false);
  });

  it('is done without where it cannot be written', async () => {
    await writeFile(join(folder, 'a file'), '');
    expect((await start(join(folder, 'a file'))).isCopy).to.equal(false);
  });
});
