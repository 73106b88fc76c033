import { once } from 'node:events';
import { createServer } from 'node:tls';
import { expect } from 'chai';
import { Redis } from 'ioredis';
import { RateLimits } from '../../src/platform/rate-limits.ts';
import { connectRedis } from '../../src/platform/redis.ts';
import { readSettings } from '../../src/platform/settings.ts';
import { newFolder, removeFolder } from '../support/muster.ts';
import { freePort } from '../support/processes.ts';
import { isInstalled, redisIn } from '../support/services.ts';
import { eventually } from '../support/wait.ts';

// As docs/deployment.md gives it.
const RIGHTS = '~muster:* &muster:* +info +publish +subscribe +eval +evalsha +set +incrby +pttl +expire'.split(' ');

describe('Redis as people run it, apart from any tests on PostgreSQL,', () => {
  let folder;
  let server;
  let admin;
  let redis;
  let warnings;
  let limits;
  before(async function () {
    if (!isInstalled('redis-server')) {
      console.log('    skipped: redis-server was not found');
      this.skip();
    }
    folder = await newFolder();
    server = await redisIn(folder, ['--enable-debug-command', 'local']);
    await server.start();
    admin = new Redis(server.url).on('error', () => {});
  });
  afterEach(() => redis?.close());
  after(async () => {
    admin?.disconnect();
    await server?.stop();
    if (folder) await removeFolder(folder);
  });

  async function connect(REDIS_URL = server.url) {
    warnings = [];
    redis = await connectRedis(readSettings({ REDIS_URL }).redisUrl, { warn: (_, message) => warnings.push(message) });
    limits = new RateLimits(1, redis.commands, 'tests');
  }

  async function isCountedThere() {
    const who = crypto.randomUUID();
    await limits.spend('form', who);
    return (await admin.keys(`*${who}`)).length === 1;
  }

  const asUser = async (password, rights) => {
    await admin.acl('SETUSER', 'muster', 'reset', 'on', `>${password}`, ...rights);
    await connect(server.url.replace('//', `//muster:${password}@`));
  };

  it('is connected to anew after a failover, with one warning', async () => {
    await connect();
    const before = await redis.commands.client('ID');
    await admin.replicaof('127.0.0.1', await freePort());
    for (let count = 0; count < 3; count++) expect(await isCountedThere()).to.equal(false);
    await admin.replicaof('NO', 'ONE');
    await eventually(isCountedThere);
    expect(await redis.commands.client('ID')).not.to.equal(before);
    expect(warnings.filter((warning) => warning.includes('read-only'))).to.have.length(1);
  });

  it('is waited for once when frozen, and not at each request', async () => {
    await connect();
    server.signal('SIGSTOP');
    try {
      await limits.spend('form', 'first');
      expect(redis.commands.status).not.to.equal('ready');
      expect(warnings.join()).to.include('does not answer');
    } finally {
      server.signal('SIGCONT');
    }
    await eventually(isCountedThere);
  });

  it('works with the documented rights and a % in the password, and names a right that is missing', async () => {
    await asUser('100%', RIGHTS);
    const heard = [];
    redis.listen('muster:test', (message) => heard.push(message));
    await eventually(() => redis.publish('muster:test', 'hello').then(() => heard.length > 0));
    expect([await isCountedThere(), warnings]).to.deep.equal([true, []]);
    for (const missing of ['&muster:*', '+eval']) {
      redis.close();
      await asUser(
        '100%',
        RIGHTS.filter((right) => !right.startsWith(missing)),
      );
      await isCountedThere();
      await redis.publish('muster:test', 'hello');
      expect(warnings.join(), missing).to.include('lacks a right');
    }
  });

  it('is not waited for while it loads a dump', async () => {
    await admin.call('DEBUG', 'POPULATE', 3000, 'filler', 100);
    await admin.config(
      'SET',
      'key-load-delay',
      500,
      'loading-process-events-interval-bytes',
      1024,
      'rdbcompression',
      'no',
    );
    const loaded = admin.call('DEBUG', 'RELOAD');
    const other = new Redis(server.url, { enableReadyCheck: false });
    await eventually(async () => (await other.info('persistence')).includes('\nloading:1')).finally(() =>
      other.disconnect(),
    );
    await connect();
    expect(warnings.join()).to.include('loading');
    await loaded;
    await eventually(isCountedThere);
  });

  it('is greeted by name over TLS', async () => {
    const names = [];
    const tls = createServer({ SNICallback: (name, done) => done(new Error(String(names.push(name)))) });
    await once(tls.listen(0, 'localhost'), 'listening');
    await connect(`rediss://localhost:${tls.address().port}`).finally(() => tls.close());
    expect(names).to.include('localhost');
  });
});
