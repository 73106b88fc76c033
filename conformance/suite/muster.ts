import { execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createWriteStream, existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import type { Credentials } from '../../src/model/lifecycle/accounts.ts';

const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

interface Options {
  publicUrl: string;
  folder: string;
  logFile: string;
  databaseUrl?: string;
  suite: { hostname: string; certificate?: string };
}

/** Nothing else is inherited, so a setting in the caller's shell cannot turn a defence off. */
async function productionSettings({ publicUrl, folder, databaseUrl, suite }: Options) {
  const trusted = join(folder, 'suite.crt');
  if (suite.certificate) await writeFile(trusted, suite.certificate);
  return {
    NODE_ENV: 'production',
    PORT: '0',
    MUSTER_URL: publicUrl,
    MUSTER_DATA_DIR: join(folder, 'data'),
    MUSTER_SECRET: randomBytes(32).toString('base64'),
    MUSTER_TRUST_PROXY: '127.0.0.1',
    DATABASE_URL: databaseUrl,
    REDIS_URL: process.env.REDIS_URL,
    // These two let a logout token reach the suite.
    MUSTER_OUTBOUND_ALLOW: suite.hostname,
    NODE_EXTRA_CA_CERTS: suite.certificate && trusted,
  };
}

/** Runs the built command as an operator would: `init`, then `serve`. */
export async function startMuster(options: Options) {
  if (!existsSync(MAIN)) throw new Error('Muster is not built. Run "npm run build" first.');
  const env = await productionSettings(options);
  const { stdout } = await promisify(execFile)(process.execPath, [MAIN, 'init', '--json'], { env });

  const child = spawn(process.execPath, [MAIN, 'serve'], { env, stdio: ['ignore', 'pipe', 'pipe'] });
  // For a run that is interrupted before it has been given `stop`.
  process.once('exit', () => child.kill());
  const log = createWriteStream(options.logFile);
  for (const stream of [child.stdout, child.stderr]) stream.pipe(log, { end: false });
  const exited = once(child, 'close').then(() => log.end());
  const port = await new Promise<number>((resolve, reject) => {
    createInterface(child.stdout).on('line', (line) => line.includes('"listening"') && resolve(JSON.parse(line).port));
    exited.then(() => reject(new Error(`Muster did not start. See ${options.logFile}`)), reject);
  });
  return {
    port,
    credentials: JSON.parse(stdout) as Credentials,
    async stop() {
      child.kill();
      await exited;
    },
  };
}
