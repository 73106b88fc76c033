import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { TLSSocket } from 'node:tls';
import { expect } from 'chai';
import { readSettings } from '../../src/platform/settings.ts';
import { startServer } from '../../src/server/server.ts';
import { Browser } from '../support/browser.ts';
import { newFolder, removeFolder, SECRET, startMuster } from '../support/muster.ts';
import { createDatabase, needs, sql } from '../support/needs.ts';
import { freePort } from '../support/processes.ts';
import { isInstalled } from '../support/services.ts';
import { browserOf } from '../support/showcase.ts';
import { eventually, rejection } from '../support/wait.ts';

const refusalOf = async (env) =>
  (await rejection(startServer({ PORT: '0', MUSTER_SECRET: SECRET, MUSTER_LOG_LEVEL: 'silent', ...env }))).message;

describe('Hosts as people have them', () => {
  let folder;
  before(async () => {
    folder = await newFolder();
  });
  after(() => removeFolder(folder));

  it('a raw # or / in a password is named', () => {
    for (const password of ['pa#ss', '12#ss', 'pa/ss', '12/ss', '#ss', '/ss', '12?ss', 'p@ss#x'])
      expect(() => readSettings({ DATABASE_URL: `postgres://user:${password}@db/muster` }), password).to.throw('%23');
  });

  it('an embedded folder of another PostgreSQL is refused with both versions', async () => {
    await mkdir(join(folder, 'database'));
    await writeFile(join(folder, 'database/PG_VERSION'), '16\n');
    expect(await refusalOf({ MUSTER_DATA_DIR: folder })).to.match(/of PostgreSQL 16, and this Muster embeds \d+/);
  });

  it('a database’s self-signed certificate is named, with the mend', async function () {
    if (!isInstalled('openssl')) {
      console.log('    skipped: openssl was not found');
      this.skip();
    }
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(folder, name));
    const making = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost'.split(' ');
    execFileSync('openssl', [...making, '-keyout', key, '-out', cert], { stdio: 'ignore' });
    const identity = { isServer: true, key: await readFile(key), cert: await readFile(cert) };
    const database = createServer((socket) =>
      socket.once('data', () => socket.write('S', () => new TLSSocket(socket, identity).on('error', () => {}))),
    );
    await once(database.listen(0, '127.0.0.1'), 'listening');
    const DATABASE_URL = `postgres://muster@127.0.0.1:${database.address().port}/muster?sslmode=verify-full`;
    expect(await refusalOf({ DATABASE_URL }).finally(() => database.close())).to.match(/self-signed.*sslrootcert=/);
  });

  describe('on PostgreSQL', () => {
    needs('PostgreSQL', 'Redis');
    let database;
    let muster;
    before(async () => {
      database = await createDatabase();
    });
    after(async () => {
      await muster?.stop();
      await database?.drop();
    });

    it('another app’s tables are named, and a schema of Muster’s own works beside them', async () => {
      const inSchema = `${database.url}?options=-csearch_path%3Dmuster`;
      const others = [
        'CREATE TABLE users (id int)',
        'CREATE TABLE migrations (id serial, name text, batch int); INSERT INTO migrations VALUES (1, $$init.js$$, 1)',
        'ALTER TABLE migrations DROP batch',
      ];
      for (const statement of others) {
        await sql(database.url, statement);
        expect(await refusalOf({ DATABASE_URL: database.url })).to.match(
          /("users"\)|migrations table) of another application/,
        );
      }
      expect(await refusalOf({ DATABASE_URL: inSchema })).to.include('Create it first');
      await sql(database.url, 'CREATE SCHEMA muster');
      const PORT = String(await freePort());
      const env = {
        DATABASE_URL: inSchema,
        PORT,
        MUSTER_URL: `http://127.0.0.1:${PORT}`,
        MUSTER_TRUST_PROXY: '127.0.0.1',
      };
      muster = await startMuster({ postgres: true, env });
      const tenant = await muster.tenant();
      expect(await (await tenant.app()).signIn(await tenant.user())).to.have.property('refresh_token');
    });

    it('a proxy may write the client’s port', async () => {
      const tenant = await muster.tenant();
      const user = await tenant.user();
      for (const hop of ['203.0.113.7:50123', '[2001:db8::7]:50123', '2001:db8::8'])
        await browserOf(tenant, user, { 'x-forwarded-for': hop });
      const sessions = await tenant.core.ok.get(`/users/${user.id}/sessions`);
      expect(sessions.map(({ ip }) => ip)).to.have.members(['203.0.113.7', '2001:db8::7', '2001:db8::8']);
    });

    it('no passkey is offered at an IP address', async () => {
      const tenant = await muster.tenant();
      const enrol = await (await browserOf(tenant, await tenant.user())).open(`${tenant.issuerUrl}/enrol`);
      for (const page of [await new Browser().open(`${tenant.issuerUrl}/sign-in`), enrol])
        expect(page.dom.querySelectorAll('form').map((form) => form.hasAttribute('data-passkey'))).to.deep.equal([
          false,
        ]);
    });

    it('a relay is greeted with the public name, and its 550 is final', async () => {
      await muster.restart({ MUSTER_URL: 'https://auth.example.test' });
      const tenant = await muster.tenant();
      const org = await tenant.org();
      expect((await tenant.invite(org, 'known@example.com')).mail.greeting).to.equal('auth.example.test');
      await tenant.core.ok.post(`${org.path}/invitations`, {
        email_invited: 'unknown@example.com',
        scopes: ['member'],
      });
      await eventually(async () => (await muster.platform.db('outbox')).length === 0, 'the mail to be dropped', 4000);
      await tenant.core.ok.post(`${org.path}/invitations`, {
        email_invited: 'relayed@example.com',
        scopes: ['member'],
      });
      const putOff = () =>
        muster.platform
          .db('outbox')
          .where({ attempts: 1 })
          .where('next_attempt_at', '<', Date.now() + 60_000);
      await eventually(() => putOff().first(), 'the mail to wait for the operator', 4000);
    });
  });
});
