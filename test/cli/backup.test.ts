import { readdirSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { TOTP } from 'otpauth';
import { App, ids } from '../support/app.ts';
import { copyEmptyDatabase, newFolder, removeFolder, SECRET } from '../support/muster.ts';
import { createDatabase, needs, rowCounts, sql } from '../support/needs.ts';
import { muster, ROOT, serve } from '../support/processes.ts';
import { Tenant } from '../support/tenant.ts';

// One for each release that changed the schema. They are never edited or removed.
const FIXTURES = join(ROOT, 'test/fixtures/backups');
const names = readdirSync(FIXTURES)
  .filter((file) => file.endsWith('.gz'))
  .map((file) => join(FIXTURES, file.slice(0, -3)));

async function expectToSignIn(name, env) {
  const { credentials, client, user, seed, orgId } = JSON.parse(await readFile(`${name}.json`));
  const server = await serve(env);
  try {
    const tenant = new Tenant(server, { ...credentials, issuer_url: `${server.url}/${credentials.issuer_id}` });
    expect((await tenant.core.ok.get(`/users/${user.id}`)).profile).to.deep.equal(user.profile);
    const app = await App.connect(tenant.issuerUrl, client);
    const { page, redeem } = await app.authorize(user);
    const tokens = await redeem(
      await page.submit({ code: new TOTP({ secret: seed }).generate({ timestamp: Date.now() + 30_000 }) }),
    );
    expect(ids(await app.userinfo(await app.refresh(tokens)))).to.deep.equal([orgId]);
    expect((await tenant.eventTypes()).at(-1)).to.equal('session.created');
  } finally {
    await server.stop();
  }
}

describe('Backups', () => {
  let folder;
  let embedded;
  beforeEach(async () => {
    folder = await newFolder();
    embedded = { MUSTER_DATA_DIR: folder, MUSTER_SECRET: SECRET };
  });
  afterEach(() => removeFolder(folder));

  for (const name of names) {
    it(`${name.slice(FIXTURES.length + 1)} opens on the embedded database, and its user signs in`, async () => {
      await copyEmptyDatabase(folder);
      expect((await muster(['restore', `${name}.gz`], embedded)).stdout).to.match(/^Restored/);
      await expectToSignIn(name, embedded);
    });
  }

  describe('with PostgreSQL', () => {
    needs('PostgreSQL');
    const latest = names.at(-1);
    let database;
    let postgres;
    beforeEach(async () => {
      database = await createDatabase();
      postgres = { ...embedded, DATABASE_URL: database.url };
    });
    afterEach(() => database.drop());

    it('move an embedded database there, whole', async () => {
      const file = join(folder, 'moved.gz');
      await copyEmptyDatabase(folder);
      await muster(['restore', `${latest}.gz`], embedded);
      expect((await muster(['backup', file], embedded)).code).to.equal(0);
      expect((await muster(['restore', file], postgres)).code).to.equal(0);
      expect(await rowCounts((text) => sql(database.url, text))).to.include(
        JSON.parse(await readFile(`${latest}.json`)).counts,
      );
      expect((await muster(['restore', file], postgres)).stderr).to.include('not empty');
      await expectToSignIn(latest, postgres);
    });

    it('restore nothing from a damaged file, or with another secret', async () => {
      const whole = await readFile(`${latest}.gz`);
      const lines = String(gunzipSync(whole)).split('\n');
      const attempts = [
        [whole.subarray(0, -200), {}, /Cannot read/],
        [gzipSync(lines.slice(0, -3).join('\n')), {}, /cut short/],
        [whole, { MUSTER_SECRET: `another ${SECRET}` }, /MUSTER_SECRET/],
      ];
      for (const [content, env, why] of attempts) {
        await writeFile(join(folder, 'attempt.gz'), content);
        const { code, stderr } = await muster(['restore', join(folder, 'attempt.gz')], { ...postgres, ...env });
        expect([code, stderr.trim().split('\n').length]).to.deep.equal([1, 1]);
        expect(stderr).to.match(why);
      }
      expect(await rowCounts((text) => sql(database.url, text))).to.deep.equal({});
    });
  });
});
