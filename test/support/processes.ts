import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { eventually } from './wait.ts';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

const MAIN = `${ROOT}dist/cli/main.js`;
// These processes are soon over, and would not repay collecting garbage or optimizing the embedded database.
const BRIEF = ['--min-semi-space-size=16', '--heap-growing-percent=300', '--wasm-tiering-budget=1000000000'];
const SETTING = /^(MUSTER_|PORT$|HOST$|DATABASE_URL$|REDIS_URL$|SMTP_URL$)/;

export function launch(command, args, env = {}, options = {}) {
  const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !SETTING.test(name)));
  const child = spawn(command, args, { env: { ...inherited, ...env }, ...options });
  const run = { child, stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].on('data', (chunk) => {
      run[stream] += chunk;
    });
  }
  run.exited = once(child, 'close').then(([code]) => ({ code, stdout: run.stdout, stderr: run.stderr }));
  run.stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return run.exited;
  };
  run.printed = (pattern, limit = 50_000) =>
    eventually(
      () => {
        const match = (run.stdout + run.stderr).match(pattern);
        if (!match && child.exitCode !== null) throw new Error(`It exited early:\n${run.stdout}${run.stderr}`);
        return match;
      },
      String(pattern),
      limit,
    );
  return run;
}

/** Runs the built command to its end. */
export const muster = (args, env) => launch(process.execPath, [...BRIEF, MAIN, ...args], env).exited;

export async function serve(env, command = [process.execPath, ...BRIEF, MAIN], options = {}) {
  const run = launch(command[0], [...command.slice(1), 'serve'], { PORT: '0', ...env }, options);
  [, run.url] = await run.printed(/Muster is running at (\S+)\n/);
  return run;
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}
