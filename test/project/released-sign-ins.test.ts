import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { tryEach } from '../fixtures/released/try-sign-ins.ts';
import { copyEmptyDatabase, newFolder, removeFolder, SECRET } from '../support/muster.ts';
import { createDatabase } from '../support/needs.ts';
import { freePort, muster, ROOT, serve } from '../support/processes.ts';

const fixture = (name) => join(ROOT, 'test/fixtures/released', name);

// In a process of its own, since a clock cannot go back under the servers that other tests share.
function clockAt(time) {
  const clock = pathToFileURL(join(ROOT, 'dist/platform/clock.js'));
  const script = `import { moveClock } from '${clock}'; moveClock(${time} - Date.now());`;
  return { NODE_OPTIONS: `--import=data:text/javascript,${encodeURIComponent(script)}` };
}

describe('A sign-in and its tokens from commit 2af48c1', () => {
  let folder;
  let database;
  let server;
  after(async () => {
    await server?.stop();
    await Promise.all([database?.drop(), removeFolder(folder)]);
  });

  it('each do after migration what they did before', async () => {
    const known = JSON.parse(await readFile(fixture('sign-ins.json')));
    folder = await newFolder();
    if (process.env.TEST_DATABASE === 'postgres') database = await createDatabase();
    else await copyEmptyDatabase(folder);
    const env = {
      ...clockAt(known.madeAt),
      ...(database && { DATABASE_URL: database.url }),
      MUSTER_DATA_DIR: folder,
      MUSTER_SECRET: SECRET,
      MUSTER_URL: new URL(known.issuerUrl).origin,
      PORT: String(await freePort()),
    };
    expect((await muster(['restore', fixture('sign-ins.gz')], env)).stdout).to.match(/^Restored/);
    server = await serve(env);

    const outcomes = await tryEach(known, `http://localhost:${env.PORT}`);
    expect(outcomes).to.deep.equal(known.outcomes);
    // What was recorded is what it should be, so the comparison is not of two failures.
    expect(outcomes).to.deep.include({
      accountPage: 200,
      revokedAccessToken: { active: false, userinfo: 401 },
      spentRefreshToken: 'invalid_grant',
      successorAfterReplay: 'invalid_grant',
    });
    expect([outcomes.browser.sub, outcomes.accessToken.userinfo.sub]).to.deep.equal([known.userId, known.userId]);
    expect(outcomes.successorBeforeReplay.active).to.equal(true);
    expect(outcomes.pinnedRefreshToken.organizations.map(({ id }) => id)).to.deep.equal([known.orgIds[1]]);
    expect(outcomes.offlineRefreshToken.scope).to.include('offline_access');
  });
});
