import { randomBytes } from 'node:crypto';
import { chmod, mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, muster } from '../support/processes.ts';
import { startRelay } from '../support/relay.ts';
import { pgbouncerIn, postgresIn, redisIn } from '../support/services.ts';
import { Tenant } from '../support/tenant.ts';
import { Replica } from './replica.ts';

/** Two replicas on a PostgreSQL and a Redis of their own, each behind a relay, all on loopback. */
export class Cluster {
  #started = [];
  #stopped = false;

  async start({ pgbouncer }) {
    this.folder = await mkdtemp(join(tmpdir(), 'muster-faults-'));
    // The postgres user has to pass through it.
    await chmod(this.folder, 0o711);
    this.postgres = await this.#start(await postgresIn(join(this.folder, 'postgres')));
    this.redis = await this.#start(await redisIn(this.folder));
    const pooler = pgbouncer && (await this.#start(await pgbouncerIn(join(this.folder, 'pgbouncer'), this.postgres)));
    this.relays = {
      postgres: await startRelay((pooler || this.postgres).url),
      redis: await startRelay(this.redis.url),
    };
    const ports = [await freePort(), await freePort()];
    const environment = {
      MUSTER_URL: `http://127.0.0.1:${ports[0]}`,
      DATABASE_URL: this.relays.postgres.url,
      REDIS_URL: this.relays.redis.url,
      MUSTER_SECRET: randomBytes(32).toString('base64'),
      MUSTER_DATA_DIR: join(this.folder, 'data'),
      MUSTER_OUTBOUND_ALLOW: '127.0.0.1',
      // Out of the load's reach but not off, so that requests still count in Redis and meet its failure.
      MUSTER_RATE_LIMITS: '1000',
      MUSTER_LOG_LEVEL: 'error',
    };
    this.replicas = ports.map((port, index) => new Replica(`replica ${index + 1}`, port, environment));
    // Together and on an empty database, so that they race to migrate it.
    await Promise.all(this.replicas.map((replica) => this.#start(replica)));
    const { code, stdout, stderr } = await muster(['init', '--json'], environment);
    if (code !== 0) throw new Error(`muster init failed: ${stderr}`);
    this.tenant = new Tenant({ url: environment.MUSTER_URL }, JSON.parse(stdout));
  }

  async #start(service) {
    if (this.#stopped) throw new Error('The run was stopped');
    this.#started.push(service);
    await service.start();
    return service;
  }

  /** The replica whose turn this is. */
  replica(turn) {
    return this.replicas[turn % this.replicas.length];
  }

  get answers() {
    return this.replicas.flatMap(({ answers }) => answers);
  }

  async stop() {
    this.#stopped = true;
    for (const service of this.#started.splice(0).reverse()) await service.stop().catch(console.error);
    for (const relay of Object.values(this.relays ?? {})) relay.down();
    if (this.folder) await rm(this.folder, { recursive: true, force: true });
  }
}
