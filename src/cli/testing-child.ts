// The server's process. It lives as long as its channel to the tests, and removes its folder however they end.

import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { inIssuer } from '../model/issuers/model.ts';
import { chosenIssuer, initialize } from '../model/lifecycle/accounts.ts';
import { startSession } from '../model/sessions/changes.ts';
import { SESSION_COOKIE } from '../model/sessions/model.ts';
import { now } from '../platform/clock.ts';
import type { Platform } from '../platform/platform.ts';
import { prepareDatabase } from '../platform/prepared-database.ts';
import { errorMessage } from '../platform/setup-error.ts';
import { transact } from '../platform/work.ts';
import type { Commands, Question, Reply } from '../sdk/testing/messages.ts';
import { tuneRuntime } from '../server/runtime.ts';
import { startServer } from '../server/server.ts';
import { mailReader } from './testing-mail.ts';

const folder = process.argv[2];
if (!folder || !process.send) throw new Error('Only startMuster runs this file');
// Nothing is kept, so nothing needs to be finished first.
process.on('exit', () => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
for (const event of ['disconnect', 'SIGINT', 'SIGTERM', 'SIGHUP']) process.on(event, () => process.exit());
if (!process.connected) process.exit();

let platform: Platform | undefined;

tuneRuntime(true);

const commands: Commands = {
  async start(settings) {
    await prepareDatabase(folder);
    ({ platform } = await startServer({ ...settings, MUSTER_DATA_DIR: folder }));
    const made = await initialize(platform);
    if (!made) throw new Error('The database is not empty');
    return { issuer: made.issuer_url, accountId: made.account_id, key: { id: made.key_id, secret: made.key_secret } };
  },

  // The one step that is not the public one. It is no route, so no deployed Muster has it.
  async startSession({ userId, methods }) {
    if (!platform) throw new Error('Muster has not started');
    const issuer = await chosenIssuer(platform);
    const signIn = {
      user_id: userId,
      methods,
      domain: '',
      authenticated_at: now(),
      factor_shown_at: null,
      ip: null,
      user_agent: null,
    };
    const cookie = await transact(platform, (work) =>
      startSession(inIssuer(work, issuer, { type: 'user', id: userId }), signIn, undefined),
    );
    return `${SESSION_COOKIE}=${cookie}`;
  },

  nextMail: mailReader(join(folder, 'mail')),
};

process.on('message', async ({ id, command, input }: Question) => {
  const reply: Reply = await commands[command](input as never).then(
    (result) => ({ id, result }),
    (error) => ({ id, error: errorMessage(error) }),
  );
  // With a callback, a channel that has closed is no error.
  process.send?.(reply, () => {});
});
