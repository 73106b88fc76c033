import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { busy } from '../../http/errors.ts';
import { MINUTE, now, SECOND } from '../../platform/clock.ts';
import { packagePath } from '../../platform/package.ts';
import { errorCode } from '../../platform/setup-error.ts';
import { takingTurns } from '../../platform/turns.ts';
import { SsoFailure } from '../sso/protocol.ts';
import { invalid } from './checks.ts';
import { type Answer, LIMITS, type Verified, verifyAnswer } from './verify.ts';
import type { Reply, Task } from './verify-thread.ts';
import { excessOf } from './xml.ts';

// Checking a large answer takes up to a second, in which the server would do nothing else. So that is left to a thread
// with bounds on its time and memory, as is an encrypted answer, whose size does not show.

const SMALL = { bytes: 128 * 1024, parts: 1000 };
const PATIENCE = 10 * SECOND;
const HEAP_MB = 192;

const inTurn = takingTurns({ atOnce: 1, mayWait: 50, refusal: busy });
let thread: Worker | undefined;
let idle: NodeJS.Timeout | undefined;

export async function verifyWithinBounds(answer: Answer, sender: string): Promise<Verified> {
  const excess = excessOf(answer.xml, LIMITS);
  if (excess) throw invalid(`The response ${excess}.`);
  if (!answer.privateKey && !excessOf(answer.xml, SMALL)) return verifyAnswer(answer);
  const reply = await inTurn(() => askThread(answer), sender);
  if ('reason' in reply) throw new SsoFailure(reply.reason, reply.detail);
  return reply;
}

async function askThread(answer: Answer): Promise<Reply> {
  clearTimeout(idle);
  thread ??= startThread();
  try {
    thread.postMessage({ answer, time: now() } satisfies Task);
    const [reply] = await once(thread, 'message', { signal: AbortSignal.timeout(PATIENCE) });
    idle = setTimeout(endThread, MINUTE).unref();
    thread.unref();
    return reply;
  } catch (error) {
    endThread();
    if (!['ABORT_ERR', 'ERR_WORKER_OUT_OF_MEMORY'].includes(errorCode(error) ?? '')) throw error;
    throw invalid('The response took too much time or memory to check.');
  }
}

function startThread(): Worker {
  const options = { execArgv: [], resourceLimits: { maxOldGenerationSizeMb: HEAP_MB } };
  // An error that nobody listens for would end the process.
  return new Worker(packagePath('dist/model/saml/verify-thread.js'), options).on('error', () => {});
}

function endThread(): void {
  void thread?.terminate();
  thread = undefined;
}
