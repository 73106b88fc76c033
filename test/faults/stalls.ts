import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';

const REACHED_WITHIN = 15_000;
const MAX_SKIP = 4;

const BEGIN = { name: 'a BEGIN', at: /BEGIN/ };
const EVENT = { name: 'an event’s insert', at: /INSERT INTO events/ };
// Only changes that have more to write come here, so the rest of the load leaves them connections to do it on.
const FIRST_OF_TWO_EVENTS = { name: 'the first event of a change of status', at: /"type":"organization\.updated"/ };
const COMMIT = { name: 'a COMMIT', at: /COMMIT/ };
const IN_TRANSACTION = [
  { name: 'an organization’s update', at: /update "organizations"/ },
  EVENT,
  { name: 'a signal’s insert', at: /INSERT INTO signals/ },
  COMMIT,
];
const ANYWHERE = [
  BEGIN,
  ...IN_TRANSACTION,
  { name: 'a revocation', at: /delete from "(grants|access_tokens)"/ },
  { name: 'any statement', at: /./ },
];
const IN_REDIS = [
  { name: 'a count', at: /eval/i },
  { name: 'a message to the replicas', at: /publish/i },
];

// Either side of each time-out. PostgreSQL: 3 s to connect, knex's 5 s for a ROLLBACK, 10 s and 11 s for a statement,
// twice that with its ROLLBACK, and 30 s of silence in a transaction. Redis: 250 ms for a command, and 2 s to connect.
const POSTGRES_SECONDS = [2, 4, 8, 12, 24, 32];
const REDIS_SECONDS = [0.1, 1, 4];

/** Whole numbers below a bound, the same for the same seed. */
function drawing(seed) {
  let count = 0;
  return (bound) => hash('sha256', `${seed} ${count++}`, 'buffer').readUInt32BE() % bound;
}

/** Stalls and cuts, at points that the seed picks. What else is under way at that point is up to the load. */
export function stallsFor({ relays }, seed, short) {
  const draw = drawing(seed);

  function pointAmong(points) {
    const [{ name, at }, skip, answer] = [points[draw(points.length)], draw(MAX_SKIP), draw(2) === 1];
    return { at, skip, answer, name: `${answer ? 'the answer to ' : ''}${name} (number ${skip + 1})` };
  }

  const fault = (name, relay, act, point, seconds) => ({
    name: `${name} for ${seconds} s at ${point.name}`,
    stopsPostgres: relay === relays.postgres,
    async inflict() {
      const missed = sleep(REACHED_WITHIN, 'missed', { ref: false });
      if ((await Promise.race([relay[act](point), missed])) === 'missed')
        throw new Error(`The load never came to ${point.name}`);
      await sleep(seconds * 1000);
      relay.release();
    },
  });
  const stall = (seconds, points) =>
    fault('PostgreSQL stalls', relays.postgres, 'holdAll', pointAmong(points), seconds);
  const stallSome = (seconds, points) =>
    fault('connections to PostgreSQL stall', relays.postgres, 'hold', pointAmong(points), seconds);
  const cut = (points) => fault('connections to PostgreSQL are cut', relays.postgres, 'cut', pointAmong(points), 0.3);
  const stallRedis = (seconds) => fault('Redis stalls', relays.redis, 'holdAll', pointAmong(IN_REDIS), seconds);

  // A BEGIN that outlasts its time-out is the stall that can do most harm, so no run goes without it.
  const essential = [cut(IN_TRANSACTION), stallSome(12, [BEGIN]), stallRedis(1)];
  if (short) return essential;
  return [
    ...essential,
    ...IN_TRANSACTION.map((point) => cut([point])),
    stallSome(24, [FIRST_OF_TWO_EVENTS]),
    ...POSTGRES_SECONDS.map((seconds) => stall(seconds, seconds > 30 ? IN_TRANSACTION : ANYWHERE)),
    ...REDIS_SECONDS.map(stallRedis),
  ];
}
