import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'chai';
import { rejection } from '../support/wait.ts';
import { address, HASHES, importingTenant, jsonLines } from './support.ts';
import { FIREBASE, FIREBASE_CONFIG, VECTORS } from './vectors.ts';

describe('Moving', () => {
  let tenant;
  let app;
  before(async () => {
    tenant = await importingTenant();
    app = await tenant.app();
  });

  const statuses = (emails) => Promise.all(emails.map(async (email) => (await tenant.find(email))?.status));

  async function signsIn(email, password) {
    await app.signIn({ email, password });
    expect(await tenant.storedHash(email)).to.match(/^\$argon2id\$/);
  }

  it('from ASP.NET Identity reads AspNetUsers, with its lockouts', async () => {
    const sample = await readFile(new URL('../fixtures/import/aspnet-identity.csv', import.meta.url));
    expect(await tenant.import(sample)).to.include({ usersCreated: 1, warnings: 0 });
    const [hash, password] = VECTORS['ASP.NET v2'];
    const ends = ['NULL,1', '2020-01-01 10:00:00.1234567 +02:00,1', '9999-12-31 23:59:59.9999999 +00:00,1'];
    ends.push('1/2/2999 3:04:05 PM,1', '2999-01-01,0', '59:59.9,1');
    const emails = ends.map(() => address());
    const result = await tenant.import(`Id,Email,EmailConfirmed,PasswordHash,TwoFactorEnabled,LockoutEnd,LockoutEnabled
      ${ends.map((end, at) => `${at},${emails[at]},True,${hash},${at === 1},${end}`).join('\n')}`);
    expect(await statuses(emails)).to.deep.equal(['active', 'active', 'blocked', 'blocked', 'active', undefined]);
    expect(result.warningKinds).to.deep.equal({ second_factor_dropped: 1, block_has_no_end: 2 });
    await signsIn(emails[0], password);
  });

  it('from WordPress reads wp_users', async () => {
    const [email, [hash, password]] = [address(), VECTORS.phpass];
    await tenant.import(`ID,user_login,user_pass,user_email\n1,wendy,${hash},${email}`);
    await signsIn(email, password);
  });

  it('from Supabase keeps out the banned and the deleted, and knows who never confirmed', async () => {
    const emails = Array.from({ length: 5 }, () => address());
    const [then, hash] = ['2024-05-01 10:00:00.123+00', HASHES.bcrypt];
    const header = 'id,aud,role,email,encrypted_password,email_confirmed_at,banned_until,deleted_at';
    const row = (id, email, rest) => `${id},authenticated,authenticated,${email},${hash},${rest}`;
    const result = await tenant.import(
      [
        header,
        row('a', emails[0], `${then},${then},`),
        row('b', emails[1], `${then},2999-01-01 00:00:00+00,`),
        row('c', emails[2], `${then},infinity,`),
        row('d', emails[3], `${then},,${then}`),
        row('e', emails[4], ',,'),
        row('f', emails[0], `${then},,${then}`),
        row('g', 'scrambled', `${then},,${then}`),
      ].join('\n'),
    );
    expect(await statuses(emails)).to.deep.equal(['active', 'blocked', 'blocked', undefined, 'active']);
    expect(result.warningKinds).to.deep.equal({ block_has_no_end: 1, deleted_user: 3, password_at_risk: 1 });
    expect((await tenant.find(emails[0])).email_verified).to.equal(true);
    await tenant.import(`${header}\n${row('a', emails[0], `${then},,${then}`)}`);
    expect((await tenant.find(emails[0])).status).to.equal('blocked');
  });

  it('from Clerk reads the addresses, and any one of the flags that keep a user out', async () => {
    const emails = [address(), address(), address()];
    const result =
      await tenant.import(`id,primary_email_address,verified_email_addresses,unverified_email_addresses,password_digest,banned,locked
      user_1,${emails[0]},other@example.com|${emails[0]},,${HASHES.bcrypt},false,true
      user_2,${emails[1]},other@example.com,${emails[1]},${HASHES.bcrypt},false,false`);
    expect(result.warningKinds).to.deep.equal({ password_at_risk: 1 });
    const email_addresses = [{ id: 'e', email_address: emails[2], verification: { status: 'verified' } }];
    await tenant.import(jsonLines({ primary_email_address_id: 'e', email_addresses, banned: true }));
    expect(await statuses(emails)).to.deep.equal(['blocked', 'active', 'blocked']);
  });

  describe('from Firebase', () => {
    const { hash, salt, password, signerKey } = FIREBASE;
    async function withConfig(content) {
      const firebaseHashConfig = join(tenant.muster.folder, 'hash-config');
      await writeFile(firebaseHashConfig, content);
      return { firebaseHashConfig };
    }

    it('reads the JSON export, and adds the passwords once it has the project’s parameters', async () => {
      const email = address();
      const user = { localId: 'f1', email, emailVerified: true, passwordHash: hash, salt, displayName: 'Fay' };
      const file = JSON.stringify({ users: [{ ...user, customAttributes: '{"plan":"gold"}' }] }, null, 2);
      expect((await tenant.import(file)).remarks.join()).to.include('--firebase-hash-config');
      await tenant.import(file, await withConfig(FIREBASE_CONFIG));
      expect(await tenant.storedHash(email)).not.to.include(signerKey.slice(0, 20));
      expect(await tenant.find(email)).to.deep.include({
        profile: { name: 'Fay' },
        metadata: { imported_id: 'f1', customAttributes: { plan: 'gold' } },
      });
      await signsIn(email, password);
    });

    it('reads the CSV export, which has no header, and refuses a row that has shifted', async () => {
      const emails = [address(), address(), address()];
      const row = (at, name, rest) =>
        `u${at},${emails[at]},true,${hash},${salt},${name}${','.repeat(18)}1600000000000,,,${rest},`;
      const file = [row(0, '"Lee, Al"', 'false,{"a":["x","y","z"]}'), row(1, 'Bo', 'true,'), row(2, 'Lee,Cy', 'true,')];
      const config = JSON.stringify({
        algorithm: 'SCRYPT',
        signerKey,
        saltSeparator: 'Bw==',
        rounds: 8,
        memoryCost: 14,
      });
      expect(await tenant.import(file.join('\n'), await withConfig(config))).to.include({ refused: 1, warnings: 0 });
      expect(await statuses(emails)).to.deep.equal(['active', 'blocked', undefined]);
      expect((await tenant.find(emails[0])).metadata.customAttributes).to.deep.equal({ a: ['x', 'y', 'z'] });
      await signsIn(emails[0], password);
    });

    it('names what is wrong with the parameters, and never shows the key', async () => {
      for (const [content, words] of [
        [FIREBASE_CONFIG.replace('rounds: 8,', ''), 'has no rounds'],
        [FIREBASE_CONFIG.replace('mem_cost: 14', 'mem_cost: 30'), 'mem_cost'],
        [FIREBASE_CONFIG.replace('SCRYPT', 'MD5'), 'SCRYPT'],
        [signerKey, 'has no base64_signer_key'],
      ]) {
        const { message } = await rejection(tenant.import(`email\n${address()}`, await withConfig(content)));
        expect(message).to.include(words).and.not.include(signerKey.slice(0, 20));
      }
      const { message } = await rejection(tenant.import(`email\n${address()}`, { firebaseHashConfig: signerKey }));
      expect(message).to.include('Cannot read').and.not.include(signerKey.slice(0, 20));
    });
  });
});
