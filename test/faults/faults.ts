import { setTimeout as sleep } from 'node:timers/promises';
import { stallsFor } from './stalls.ts';

/** The faults, in order. Each puts back what it took away. */
export function faultsFor(cluster, { events, outage }, { short, seed }) {
  const {
    replicas: [first, second],
    redis,
  } = cluster;
  const duration = short ? 1500 : 5000;
  const hold = () => sleep(duration);
  const without = async (service, meanwhile = hold) => {
    await service.stop();
    await meanwhile();
    await service.start();
  };
  // The receiver and the kill come first: retries and a dead replica's leases then run out during the other faults.
  const essential = [
    { name: 'the webhook receiver fails', inflict: () => events.failReceiver(duration) },
    { name: `${first.name} is killed with -9`, inflict: () => without(first) },
    ...stallsFor(cluster, seed, short),
    { name: 'PostgreSQL crashes', stopsPostgres: true, inflict: () => outage.withoutPostgres('immediate', hold) },
    { name: 'Redis stops', inflict: () => without(redis) },
  ];
  const further = [
    {
      name: 'Redis hangs',
      async inflict() {
        redis.signal('SIGSTOP');
        await hold();
        redis.signal('SIGCONT');
      },
    },
    { name: 'PostgreSQL restarts', stopsPostgres: true, inflict: () => outage.withoutPostgres('fast', hold) },
    {
      name: `${second.name} is killed and starts without Redis, while PostgreSQL crashes and the receiver fails`,
      stopsPostgres: true,
      inflict: () =>
        without(redis, () =>
          without(second, () => outage.withoutPostgres('immediate', () => events.failReceiver(duration))),
        ),
    },
  ];
  return short ? essential : [...essential, ...further];
}
