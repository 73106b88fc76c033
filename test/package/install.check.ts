import { cp, mkdir, readdir, readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { ids } from '../support/app.ts';
import { newFolder, removeFolder } from '../support/muster.ts';
import { launch, ROOT, serve } from '../support/processes.ts';
import { Tenant } from '../support/tenant.ts';
import { eventually } from '../support/wait.ts';
import { freshClone, newProject, run } from './projects.ts';

async function expectSignIn(url, folder) {
  const tenant = new Tenant({ url }, JSON.parse(await readFile(join(folder, '.muster/credentials.json'))));
  const user = await tenant.user();
  const org = await tenant.orgOf(user);
  expect(ids((await (await tenant.app()).signIn(user)).claims())).to.deep.equal([org.id]);
  expect((await fetch(`${url}/assets/muster.css`)).status).to.equal(200);
}

// These reach the package registry and take minutes, so they run in CI and not in `npm test`.
describe('Muster, away from this checkout,', () => {
  let folder;
  let source;
  before(async () => {
    folder = await newFolder();
    source = await freshClone(folder);
  });
  after(() => removeFolder(folder));

  it('starts in a fresh clone from `npm start` alone', async () => {
    const started = launch('npm', ['start'], { PORT: '0' }, { cwd: source, detached: true });
    try {
      const [, url] = await started.printed(/Muster is running at (\S+)\n[\s\S]*Next:/, 240_000);
      await expectSignIn(url, source);
    } finally {
      process.kill(-started.child.pid);
      await started.exited;
    }
  });

  // Packed in the copy, which `npm start` has just installed: packing builds, and other tests may be running this checkout.
  const origins = {
    'npm pack': async () =>
      join(folder, (await run(source, 'npm', 'pack', '--silent', '--pack-destination', folder)).trim()),
    'a git URL': async () => `git+${pathToFileURL(source)}`,
  };
  for (const [name, origin] of Object.entries(origins)) {
    it(`completes a sign-in when installed from ${name}`, async () => {
      const project = await newProject(join(folder, name), await origin());
      const server = await serve({}, [join(project, 'node_modules/.bin/muster')], { cwd: project });
      await expectSignIn(server.url, project).finally(server.stop);
    });
  }

  describe('in a strict TypeScript project that installed the packed package,', () => {
    let project;
    before(async () => {
      project = join(folder, 'npm pack');
      await cp(join(ROOT, 'test/package/consumer'), project, { recursive: true });
    });

    const compile = (...args) => run(project, join(ROOT, 'node_modules/.bin/tsc'), ...args);

    it('has types that need nothing else installed, and that fit Node’s own', async () => {
      await compile('--noEmit', '--lib', 'es2022,dom', '--types', '');
      await compile('--noEmit', '--lib', 'es2022', '--types', 'node', '--typeRoots', join(ROOT, 'node_modules/@types'));
    });

    it('runs all three, deaf to the app’s settings, in silence, and leaves nothing though never stopped', async () => {
      await compile();
      const TMPDIR = join(folder, 'temporary');
      await mkdir(TMPDIR);
      const theApps = {
        TMPDIR,
        DATABASE_URL: 'not ours',
        PORT: 'none',
        MUSTER_LOG_LEVEL: 'debug',
        PGSSLMODE: 'require',
      };
      const { code, stdout, stderr } = await launch(process.execPath, ['app.js'], theApps, { cwd: project }).exited;
      expect([code, stderr]).to.deep.equal([0, '']);
      const { issuer, ...outcome } = JSON.parse(stdout);
      expect(outcome).to.deep.equal({ before: true, after: false, names: ['acme'], refusal: 'not_found' });
      await eventually(async () => (await readdir(TMPDIR)).length === 0, 'the folder to go');
      await eventually(() => fetch(issuer).then(() => false, Boolean), 'the server to end');
    });

    it('offers its entries to CommonJS too, and nothing else of itself', async () => {
      const { resolve } = createRequire(join(project, 'app.js'));
      expect(resolve('muster-auth/package.json')).to.match(/package\.json$/);
      expect(() => resolve('muster-auth/dist/cli/main.js')).to.throw('not defined by "exports"');
      const script = `['verify', 'client', 'testing'].map((name) => Object.keys(require('muster-auth/' + name))).join()`;
      const names = (await run(project, process.execPath, '--input-type=commonjs', '--print', script))
        .trim()
        .split(',');
      expect(names).to.include.members(['createVerifier', 'createClient', 'startMuster']);
    });
  });
});
