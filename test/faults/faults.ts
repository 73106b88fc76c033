import { setTimeout as sleep } from 'node:timers/promises';

/** The faults, in order. Each puts back what it took away. */
export function faultsFor({ replicas: [first, second], redis }, { events, outage }, short) {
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
