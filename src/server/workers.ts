import cluster, { type Worker } from 'node:cluster';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { createLog } from '../platform/log.ts';
import type { Settings } from '../platform/settings.ts';

/** Runs `settings.workers` copies of the server on one port, replaces any that dies, and drains them all on a signal. */
export async function superviseWorkers(settings: Settings): Promise<void> {
  const log = createLog(settings.logLevel);
  const stopMetrics = settings.metrics && (await (await import('./metrics.ts')).exposeWorkersMetrics(settings));
  let stopping = false;
  const stop = (): void => {
    stopping = true;
    for (const worker of Object.values(cluster.workers ?? {})) worker?.process.kill();
  };
  process.on('SIGTERM', stop).on('SIGINT', stop);

  async function keepRunning(first: Worker): Promise<void> {
    for (let worker = first; !stopping; worker = cluster.fork()) {
      const [code, signal] = await once(worker, 'exit');
      if (!stopping) log.error({ code, signal }, 'a worker died and will be replaced');
      if (!stopping) await sleep(1000);
      if (stopping) return;
    }
  }

  // One goes first, so that a bad setting is told once and is not retried for ever.
  const first = cluster.fork();
  if (await Promise.race([once(first, 'message').then(() => true), once(first, 'exit').then(() => false)])) {
    await Promise.all([first, ...Array.from({ length: settings.workers - 1 }, () => cluster.fork())].map(keepRunning));
  } else {
    process.exitCode = 1;
  }
  stopMetrics?.();
}
