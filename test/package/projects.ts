import { existsSync } from 'node:fs';
import { cp, mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'chai';
import { launch, ROOT } from '../support/processes.ts';

export async function run(cwd, command, ...args) {
  const { code, stdout, stderr } = await launch(command, args, {}, { cwd }).exited;
  expect(code, stdout + stderr).to.equal(0);
  return stdout;
}

/** This checkout as someone else would get it, with what is not yet committed. */
export async function freshClone(folder) {
  const source = join(folder, 'source');
  const files = (await run(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')).split('\0');
  for (const file of files.filter((name) => name && existsSync(join(ROOT, name))))
    await cp(join(ROOT, file), join(source, file));
  await run(source, 'git', 'init');
  await run(source, 'git', 'add', '.');
  await run(source, 'git', '-c', 'user.name=Test', '-c', 'user.email=test@example.com', 'commit', '-m', 'Copy');
  return source;
}

export async function newProject(project, ...packages) {
  await mkdir(project);
  await writeFile(join(project, 'package.json'), '{"private": true, "type": "module"}');
  await run(project, 'npm', 'install', '--prefer-offline', ...packages);
  return project;
}
