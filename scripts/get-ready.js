// Installs and builds what is out of date, so that `npm start`, `npm test` and the like each work on a fresh clone.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const newestIn = (folder) =>
  Math.max(...readdirSync(folder, { recursive: true }).map((name) => changedAt(join(folder, name))));

function npm(...args) {
  const { status } = spawnSync(process.execPath, [process.env.npm_execpath, ...args], { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

function install() {
  console.error('Installing dependencies…');
  npm('ci', '--include=dev', '--ignore-scripts', '--no-audit', '--no-fund', '--no-dry-run');
}

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) install();

if (changedAt('dist/cli/main.js') < newestIn('src')) {
  if (!existsSync('node_modules/typescript')) install();
  npm('run', '--silent', 'build');
}
