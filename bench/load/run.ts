import { setTimeout as sleep } from 'node:timers/promises';
import { percentile } from '../support/figures.ts';
import { Refusal } from './checks.ts';
import { Connection } from './connection.ts';

/** One unit of work, checked. It throws if the answer is wrong. */
export type Step = (connection: Connection) => Promise<void>;

export interface Load {
  port: number;
  /** One for each connection. */
  steps: Step[];
}

export interface Round {
  perSecond: number;
  p50Ms: number;
  p99Ms: number;
  slowestMs: number;
  refused: number;
  refusalP99Ms: number;
  /** The share of one core that the generator itself took. */
  generatorCpu: number;
}

/** The shortest wait that a Retry-After header can ask for. */
const PAUSE_AFTER_REFUSAL_MS = 1000;

/** A closed loop: each connection repeats its step until the time is up, or until `stop` says so. */
export async function runLoad({ port, steps }: Load, seconds: number, stop?: AbortSignal): Promise<Round> {
  const workers = steps.map((step) => ({ step, connection: new Connection(port) }));
  for (const { connection } of workers) await connection.open();
  const served: number[] = [];
  const refused: number[] = [];
  const cpuBefore = process.cpuUsage();
  const started = performance.now();
  const deadline = started + seconds * 1000;

  const repeat = async ({ step, connection }: (typeof workers)[number]): Promise<void> => {
    for (let sent = performance.now(); sent < deadline && !stop?.aborted; sent = performance.now()) {
      try {
        await step(connection);
        served.push(performance.now() - sent);
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        refused.push(performance.now() - sent);
        await sleep(Math.max(0, Math.min(PAUSE_AFTER_REFUSAL_MS, deadline - performance.now())));
      }
    }
  };
  try {
    await Promise.all(workers.map(repeat));
  } finally {
    for (const { connection } of workers) connection.close();
  }

  const elapsedMs = performance.now() - started;
  const { user, system } = process.cpuUsage(cpuBefore);
  return {
    perSecond: (served.length / elapsedMs) * 1000,
    p50Ms: percentile(served, 0.5),
    p99Ms: percentile(served, 0.99),
    slowestMs: percentile(served, 1),
    refused: refused.length,
    refusalP99Ms: percentile(refused, 0.99),
    generatorCpu: (user + system) / 1000 / elapsedMs,
  };
}
