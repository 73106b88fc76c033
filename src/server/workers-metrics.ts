import cluster, { type Worker } from 'node:cluster';
import { AggregatorRegistry, type Registry } from 'prom-client';
import { SECOND } from '../platform/clock.ts';

type Report = Awaited<ReturnType<Registry['getMetricsAsJSON']>>;

const ASK = 'metrics?';

export function reportToSupervisor(register: Registry): void {
  process.on('message', async (message) => {
    if (message === ASK) process.send?.({ metrics: await register.getMetricsAsJSON() }, () => {});
  });
}

/**
 * The sum over all workers. One that is slow counts as it last reported, and a dead one's counts are kept, since a
 * counter that falls reads as a restart of the whole.
 */
export function sumOfWorkers(): () => Promise<string> {
  const latest = new Map<Worker, Report>();
  let retired: Report = [];
  let folding = Promise.resolve();
  cluster.on(
    'message',
    (worker, message) => message?.metrics && !worker.isDead() && latest.set(worker, message.metrics),
  );

  async function retireTheDead(): Promise<void> {
    for (const [worker, report] of latest) {
      if (!worker.isDead()) continue;
      const counts = report.filter(({ type }) => String(type) !== 'gauge');
      retired = await AggregatorRegistry.aggregate([retired, counts]).getMetricsAsJSON();
      latest.delete(worker);
    }
  }

  return async () => {
    await Promise.all(Object.values(cluster.workers ?? {}).map((worker) => worker && ask(worker)));
    const text = folding
      .then(retireTheDead)
      .then(() => AggregatorRegistry.aggregate([...latest.values(), retired]).metrics());
    folding = text.then(
      () => {},
      () => {},
    );
    return text;
  };
}

function ask(worker: Worker): Promise<void> {
  return new Promise((resolve) => {
    const done = (): void => {
      clearTimeout(overdue);
      worker.off('message', done).off('exit', done);
      resolve();
    };
    const overdue = setTimeout(done, SECOND);
    worker.on('message', done).on('exit', done);
    worker.send(ASK, (error) => error && done());
  });
}
