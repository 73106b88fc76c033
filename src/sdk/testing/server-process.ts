import { type ChildProcess, fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Commands, Question, Reply } from './messages.ts';

// What Node needs in order to run, and to find its cache. The app's PG* variables and NODE_OPTIONS must not reach the server.
const INHERITED = /^(PATH|LD_LIBRARY_PATH|SYSTEMROOT|TMPDIR|TEMP|TMP|HOME|USERPROFILE|XDG_CACHE_HOME)$/i;

/** Muster in a process of its own, out of reach of the tests' fake timers, HTTP mocks and module loaders. */
export class ServerProcess {
  /** The server makes it, once it is ready to remove it again. */
  readonly folder = join(tmpdir(), `muster-${randomBytes(12).toString('hex')}`);
  readonly #child: ChildProcess;
  readonly #ended: Promise<void>;
  readonly #waiting = new Map<number, (reply: Omit<Reply, 'id'>) => void>();
  #asked = 0;

  constructor(showOutput: boolean) {
    const output = showOutput ? 'inherit' : 'ignore';
    this.#child = fork(fileURLToPath(new URL('../../cli/testing-child.js', import.meta.url)), [this.folder], {
      env: Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name))),
      execArgv: [],
      stdio: ['ignore', output, output, 'ipc'],
    });
    this.#child.on('message', (reply: Reply) => this.#waiting.get(reply.id)?.(reply));
    this.#ended = new Promise((resolve) => this.#child.on('exit', resolve).on('error', resolve)).then((cause) => {
      const error = `Its process ended (${cause ?? this.#child.signalCode}). Set MUSTER_LOG_LEVEL in settings to see why.`;
      for (const settle of this.#waiting.values()) settle({ error });
    });
  }

  async ask<Command extends keyof Commands>(
    command: Command,
    input: Parameters<Commands[Command]>[0],
  ): Promise<Awaited<ReturnType<Commands[Command]>>> {
    this.requireRunning();
    const question: Question = { id: this.#asked++, command, input };
    const { result, error } = await new Promise<Omit<Reply, 'id'>>((resolve) => {
      this.#waiting.set(question.id, resolve);
      this.#holdOpen(true);
      this.#child.send(question, (failure) => failure && resolve({ error: failure.message }));
    });
    this.#waiting.delete(question.id);
    this.#holdOpen(this.#waiting.size > 0 || !this.#child.connected);
    if (error !== undefined) throw new Error(`Muster: ${error}`);
    return result as Awaited<ReturnType<Commands[Command]>>;
  }

  requireRunning(): void {
    if (!this.#child.connected) throw new Error('Muster has stopped.');
  }

  async stop(): Promise<void> {
    this.#holdOpen(true);
    if (this.#child.connected) this.#child.disconnect();
    this.#child.kill('SIGKILL');
    await this.#ended;
    await rm(this.folder, { recursive: true, force: true, maxRetries: 3 });
  }

  // While nothing is awaited it does not keep the tests' process alive, so a forgotten stop hangs nothing.
  #holdOpen(hold: boolean): void {
    for (const handle of [this.#child, this.#child.channel]) handle?.[hold ? 'ref' : 'unref']();
  }
}
