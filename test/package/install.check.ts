import { existsSync } from 'node:fs';
import { cp, mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect } from 'chai';
import { ids } from '../support/app.ts';
import { newFolder, removeFolder } from '../support/muster.ts';
import { launch, ROOT, serve } from '../support/processes.ts';
import { Tenant } from '../support/tenant.ts';

async function run(cwd, command, ...args) {
  const { code, stdout, stderr } = await launch(command, args, {}, { cwd }).exited;
  expect(code, stderr).to.equal(0);
  return stdout;
}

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
    source = join(folder, 'source');
    const files = (await run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split('\0');
    for (const file of files.filter((name) => name && existsSync(join(ROOT, name))))
      await cp(join(ROOT, file), join(source, file));
    await run(source, 'git', 'init');
    await run(source, 'git', 'add', '.');
    await run(source, 'git', '-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Copy');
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

  const origins = {
    'npm pack': async () =>
      join(folder, (await run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder)).trim()),
    'a git URL': async () => `git+${pathToFileURL(source)}`,
  };
  for (const [name, origin] of Object.entries(origins)) {
    it(`completes a sign-in when installed from ${name}`, async () => {
      const project = join(folder, name);
      await mkdir(project);
      await writeFile(join(project, 'package.json'), '{"private": true, "type": "module"}');
      await run(project, 'npm', 'install', '--prefer-offline', await origin());
      const server = await serve({}, [join(project, 'node_modules/.bin/muster')], { cwd: project });
      await expectSignIn(server.url, project).finally(server.stop);
    });
  }
});
