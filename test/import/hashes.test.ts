import { hash } from '@node-rs/argon2';
import { expect } from 'chai';
import { verifyPassword } from '../../src/model/users/passwords.ts';
import { expectRefusal } from '../support/api.ts';
import { address, HASHES, importingTenant, OLD_PASSWORD } from './support.ts';
import { FIREBASE, VECTORS } from './vectors.ts';

describe('A hash from another system', () => {
  let tenant;
  let app;
  before(async () => {
    tenant = await importingTenant();
    app = await tenant.app();
  });

  const argon2 = (options) => hash(OLD_PASSWORD, { memoryCost: 64, timeCost: 1, ...options });

  it('takes its own password and no other, in every form that we list', async () => {
    const all = {
      ...HASHES,
      'bcrypt as Django writes it': `bcrypt$${HASHES.bcrypt}`,
      Argon2d: await argon2({ algorithm: 0 }),
      'Argon2 as Django writes it': `argon2${await argon2()}`,
      'Argon2 as Spring writes it': `{argon2@SpringSecurity_v5_8}${await argon2()}`,
      'Argon2 from before it had a version': (await argon2({ algorithm: 1, version: 0 })).replace('v=16$', ''),
      'Argon2 with its costs in another order': (await argon2()).replace('t=1,p=1', 'p=1,t=1'),
    };
    for (const [name, stored] of Object.entries(all)) {
      expect(await verifyPassword(stored, OLD_PASSWORD), name).to.equal(true);
      expect(await verifyPassword(stored, `${OLD_PASSWORD}!`), name).to.equal(false);
    }
  });

  it('agrees with the published examples', async () => {
    for (const [name, [password_hash, password]] of Object.entries(VECTORS)) {
      const stored = await tenant.storedHash((await tenant.user({ password: undefined, password_hash })).email);
      expect(stored).not.to.include(FIREBASE.signerKey.slice(0, 20));
      expect(await verifyPassword(stored, password), name).to.equal(true);
      // Once for each way of comparing, since these are slow.
      if (/v2|phpass|WordPress|Ory/.test(name)) expect(await verifyPassword(stored, 'wrong'), name).to.equal(false);
    }
  });

  for (const name of ['bcrypt', 'scrypt as a PHC string', 'PBKDF2 as a PHC string']) {
    it(`signs in through the Core API, and then becomes Argon2id: ${name}`, async () => {
      const user = await tenant.user({ password: undefined, password_hash: HASHES[name] });
      expect((await app.authorize({ ...user, password: 'not the password' })).page.alert).to.include('incorrect');
      expect(await tenant.storedHash(user.email)).to.equal(HASHES[name]);
      await app.signIn({ ...user, password: OLD_PASSWORD });
      const upgraded = await tenant.storedHash(user.email);
      expect(upgraded).to.match(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
      expect(await verifyPassword(upgraded, OLD_PASSWORD)).to.equal(true);
    });
  }

  it('is checked off the event loop', async () => {
    const costly = [
      HASHES.bcrypt.replace('$04$', '$10$'),
      HASHES['scrypt as a PHC string'].replace('ln=10', 'ln=14'),
      HASHES['PBKDF2 as a PHC string'].replace('i=1000', 'i=100000'),
      VECTORS.phpass[0],
    ];
    await verifyPassword(HASHES.bcrypt, 'loads the library');
    for (const stored of costly) {
      let [turns, done] = [0, false];
      const checking = verifyPassword(stored, 'wrong').then(() => (done = true));
      for (; !done; turns++) await new Promise(setImmediate);
      await checking;
      expect(turns, stored).to.be.above(2);
    }
  });

  it('is refused if it costs too much, is too short to be safe, or is of no kind we know', async () => {
    const [scrypt, pbkdf2] = [HASHES['scrypt as a PHC string'], HASHES['PBKDF2 as a PHC string']];
    for (const [password_hash, words] of [
      [HASHES.bcrypt.replace('$04$', '$15$'), 'cost from 4 to 14'],
      [HASHES.bcrypt.slice(0, -1), 'must be a whole'],
      [scrypt.replace('ln=10', 'ln=19'), '256 MiB'],
      [scrypt.replace('ln=10', 'ln=18').replace('p=2', 'p=3'), '256 MiB'],
      [scrypt.replace('ln=10', 'n=1000'), 'power of two'],
      [scrypt.replace('r=8', 'r=0'), 'at least 1'],
      [pbkdf2.replace('i=1000', 'i=2000001'), 'iterations'],
      [pbkdf2.replace('i=1000', 'rounds=1000'), 'iterations'],
      [pbkdf2.replace(/[^$]+$/, 'AA'), 'too short'],
      [pbkdf2.replace('sha512', 'md4'), 'must be a whole'],
      [(await argon2()).replace('t=1', 't=11'), 't=10'],
      [VECTORS.phpass[0].replace('$9', '$H'), 'phpass rounds'],
      [VECTORS.WordPress[0].replace('$10$', '$15$'), 'cost from 4 to 14'],
      [VECTORS['Spring scrypt'][0].replace('e0801', '140801'), '256 MiB'],
      [VECTORS['Firebase, as Ory writes it'][0].replace('ln=14', 'ln=20'), '256 MiB'],
      [VECTORS['ASP.NET v3, SHA-256'][0].replace('AACcQ', 'ABCcQ').replace('EAB', 'EBB'), 'iterations'],
      ['AQAAAAIAAAAyAAAAEOMwvh3+FZxqkdMBz2ekgGhwQ4A=', 'too short'],
      ['{noop}password', 'must be a whole'],
      ['5f4dcc3b5aa765d61d8327deb882cf99', 'must be a whole'],
    ]) {
      const response = await tenant.core.post('/users', { email: address(), password_hash });
      expectRefusal(response, 400, 'invalid_request', 'password_hash');
      expect(response.body.error_description).to.include(words);
    }
  });
});
