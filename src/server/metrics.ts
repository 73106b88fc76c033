import cluster from 'node:cluster';
import { collectDefaultMetrics, Gauge, Histogram, Registry } from 'prom-client';
import { listen } from '../http/listen.ts';
import type { Observer } from '../http/request.ts';
import { SECOND } from '../platform/clock.ts';
import { countOf } from '../platform/database.ts';
import type { Platform } from '../platform/platform.ts';
import type { Settings } from '../platform/settings.ts';
import { reportToSupervisor, sumOfWorkers } from './workers-metrics.ts';

const BUCKETS = [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];

export async function startMetrics({ db, settings }: Platform): Promise<{ observe: Observer; stop(): void }> {
  const register = new Registry();
  collectDefaultMetrics({ register });
  const durations = new Histogram({
    name: 'muster_request_duration_seconds',
    help: 'Time to answer a request, by the route that it matched.',
    labelNames: ['method', 'route', 'status'],
    buckets: BUCKETS,
    registers: [register],
  });
  new Gauge({
    name: 'muster_queued',
    help: 'Messages waiting to be sent, across all replicas.',
    labelNames: ['queue'],
    aggregator: 'first',
    registers: [register],
    async collect() {
      const queues = { outbox: db('outbox'), webhooks: db('webhook_deliveries').where({ status: 'pending' }) };
      // The other metrics are wanted most when the database is down.
      for (const [queue, rows] of Object.entries(queues))
        await countOf(rows).then(
          (count) => this.set({ queue }, count),
          () => this.remove({ queue }),
        );
    },
  });
  // The route's pattern and never the path, so that no id gets out and the labels stay few.
  const observe: Observer = ({ method, state, status }, ms) =>
    durations.observe({ method, route: state.endpoint ?? 'none', status }, ms / SECOND);
  if (cluster.isPrimary) return { observe, stop: await expose(settings, () => register.metrics()) };
  reportToSupervisor(register);
  return { observe, stop: () => {} };
}

export function exposeWorkersMetrics(settings: Settings): Promise<() => void> {
  return expose(settings, sumOfWorkers());
}

/** On an address of its own, so that the public one never has them. */
async function expose({ metrics }: Settings, read: () => Promise<string>): Promise<() => void> {
  if (!metrics) return () => {};
  const server = await listen(metrics, 'MUSTER_METRICS_ADDRESS');
  server.on('request', (request, response) => {
    if (request.url !== '/metrics') return void response.writeHead(404).end();
    read().then(
      (text) => response.writeHead(200, { 'content-type': Registry.PROMETHEUS_CONTENT_TYPE }).end(text),
      () => response.writeHead(503).end(),
    );
  });
  return () => server.close().closeAllConnections();
}
