// Takes the verifier and the client from the server's own build, so that the two packages cannot differ.
import { execFileSync } from 'node:child_process';
import { cpSync, rmSync } from 'node:fs';

execFileSync(process.execPath, ['scripts/get-ready.js'], { cwd: '..', stdio: ['ignore', 2, 2] });
rmSync('dist', { recursive: true, force: true });
for (const entry of ['verify', 'client']) cpSync(`../dist/sdk/${entry}`, `dist/${entry}`, { recursive: true });
cpSync('../LICENSE', 'LICENSE');
