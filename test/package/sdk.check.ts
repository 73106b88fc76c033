import { cp, mkdir, readdir, readFile, stat, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'chai';
import { createClient } from 'muster-auth/client';
import { newFolder, removeFolder, startMuster } from '../support/muster.ts';
import { ROOT } from '../support/processes.ts';
import { startReceiver, stopReceivers } from '../support/receiver.ts';
import { rejection } from '../support/wait.ts';
import { freshClone, newProject, run } from './projects.ts';
import { driveSdk } from './sdk-journey.ts';

const RELEASED = '2af48c1';
const TSC = join(ROOT, 'node_modules/.bin/tsc');

const readJson = async (...path) => JSON.parse(await readFile(join(...path)));

describe('The verifier and the client', () => {
  let folder;
  let muster;
  before(async () => {
    [folder, muster] = [await newFolder(), await startMuster()];
  });
  after(() => Promise.all([muster.stop(), removeFolder(folder)]));

  async function expectToWork(entry) {
    const receiver = await startReceiver();
    await driveSdk(await import(entry), await muster.tenant(), receiver).finally(stopReceivers);
  }

  it(`of commit ${RELEASED} work with today’s server`, async () => {
    const old = join(folder, RELEASED);
    await mkdir(old);
    const files = ['package.json', 'tsconfig.json', 'src/verify', 'src/client'];
    await run(ROOT, 'git', 'archive', '--output', join(old, 'source.tar'), RELEASED, ...files);
    await run(old, 'tar', '-xf', 'source.tar');
    await symlink(join(ROOT, 'node_modules'), join(old, 'node_modules'));
    await run(old, TSC);
    await writeFile(join(old, 'sdk.js'), `export * from 'muster-auth/verify'; export * from 'muster-auth/client';`);
    await expectToWork(join(old, 'sdk.js'));
  });

  describe('as muster-sdk, packed in a fresh clone,', () => {
    let project;
    before(async () => {
      const source = await freshClone(folder);
      const tarball = await run(source, 'npm', 'pack', './sdk', '--silent', '--pack-destination', folder);
      project = await newProject(join(folder, 'project'), join(folder, tarball.trim()));
    });

    it('install at most 5 packages and 3 MB, at the server’s versions', async () => {
      const installed = join(project, 'node_modules');
      const files = await Promise.all(
        (await readdir(installed, { recursive: true })).map((name) => stat(join(installed, name))),
      );
      expect(files.reduce((sum, { size }) => sum + size, 0)).to.be.within(100_000, 3_000_000);
      expect(Object.keys((await readJson(installed, '.package-lock.json')).packages).length).to.be.within(1, 5);
      const [sdk, server] = [
        await readJson(installed, 'muster-sdk/package.json'),
        await readJson(ROOT, 'package.json'),
      ];
      expect([sdk.version, sdk.engines]).to.deep.equal([server.version, server.engines]);
      expect(server.dependencies).to.include(sdk.dependencies);
    });

    it('work with the server', async () => {
      await writeFile(join(project, 'sdk.js'), `export * from 'muster-sdk/verify'; export * from 'muster-sdk/client';`);
      await expectToWork(join(project, 'sdk.js'));
    });

    it('know an error that muster-auth’s client threw', async () => {
      const { MusterError } = await import(join(project, 'node_modules/muster-sdk/dist/client/index.js'));
      const client = createClient({ issuer: (await muster.tenant()).issuerUrl, accessToken: 'none' });
      expect(await rejection(client.getMe())).to.be.instanceOf(MusterError);
      expect(new Error('Another')).not.to.be.instanceOf(MusterError);
    });

    it('load from CommonJS', async () => {
      const script = `typeof require('muster-sdk/verify').createVerifier + typeof require('muster-sdk/client').createClient`;
      expect(await run(project, process.execPath, '--input-type=commonjs', '--print', script)).to.equal(
        'functionfunction\n',
      );
    });

    it('have types that need nothing else installed', async () => {
      await cp(join(ROOT, 'test/package/consumer/tsconfig.json'), join(project, 'tsconfig.json'));
      const mistakes = await readFile(join(ROOT, 'test/package/consumer/mistakes.ts'), 'utf8');
      const kit = 'type TestMuster<Key extends string> = { issuer: string; organizations: Record<Key, object> };';
      await writeFile(
        join(project, 'mistakes.ts'),
        mistakes.replace(/import .*\/testing';/, kit).replaceAll('muster-auth/', 'muster-sdk/'),
      );
      await writeFile(join(project, 'app.ts'), '');
      await run(project, TSC, '--noEmit', '--lib', 'es2022,dom', '--types', '');
    });
  });
});
