import { parentPort } from 'node:worker_threads';
import { moveClock, now, SECOND } from '../../platform/clock.ts';
import { type FailureReason, SsoFailure } from '../sso/protocol.ts';
import { type Answer, type Verified, verifyAnswer } from './verify.ts';

export interface Task {
  answer: Answer;
  /** The server's time, which the testing kit may have moved. */
  time: number;
}

export type Reply = Verified | { reason: FailureReason; detail: string };

parentPort?.on('message', async ({ answer, time }: Task) => {
  if (Math.abs(time - now()) > 10 * SECOND) moveClock(time - now());
  const reply: Reply = await verifyAnswer(answer).catch((error) => {
    if (error instanceof SsoFailure) return { reason: error.reason, detail: error.message };
    throw error;
  });
  parentPort?.postMessage(reply);
});
