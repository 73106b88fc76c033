import { pbkdf2Sync, randomBytes, scryptSync } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { hashRaw } from '@node-rs/argon2';
import { expect } from 'chai';
import { verifyPassword } from '../../src/model/users/passwords.ts';
import { address, HASHES, importingTenant, jsonLines, OLD_PASSWORD } from './support.ts';

describe('Moving', () => {
  let tenant;
  let app;
  before(async () => {
    tenant = await importingTenant();
    app = await tenant.app();
  });

  const keepsPassword = async (email) => verifyPassword(await tenant.storedHash(email), OLD_PASSWORD);

  describe('from Auth0', () => {
    const hashExport = (email, verified = true) => ({
      _id: { $oid: '5f00000000000000000000aa' },
      passwordHash: HASHES.bcrypt,
      password_set_date: { $date: '2024-01-01T00:00:00.000Z' },
      tenant: 'shop',
      connection: 'Username-Password-Authentication',
      identifiers: [{ type: 'email', value: email, verified }],
    });

    it('joins the user export and the hash export, in either order', async () => {
      for (const order of ['slice', 'toReversed']) {
        const email = address();
        const exported = {
          Id: 'auth0|5f00000000000000000000aa',
          Email: email,
          'Email Verified': true,
          'Given Name': 'Ada',
          'Family Name': 'King',
          app_metadata: { plan: 'gold' },
          user_metadata: { plan: 'mine' },
        };
        for (const file of [gzipSync(jsonLines(exported)), jsonLines(hashExport(email))][order]()) {
          expect(await tenant.import(file)).to.deep.include({ remarks: [], organizationsCreated: 0 });
        }
        expect(await tenant.find(email)).to.deep.include({
          email_verified: true,
          profile: { name: 'Ada King', given_name: 'Ada', family_name: 'King' },
          metadata: { imported_id: exported.Id, app_metadata: { plan: 'gold' }, user_metadata: { plan: 'mine' } },
        });
        await app.signIn({ email, password: OLD_PASSWORD });
      }
    });

    it('gives no password to a proven address from another user who never proved it', async () => {
      for (const order of ['slice', 'toReversed']) {
        const email = address();
        const rows = [{ user_id: 'google-oauth2|1', email, email_verified: true }, hashExport(email, false)];
        for (const row of rows[order]()) await tenant.import(jsonLines(row));
        expect(await tenant.storedHash(email)).to.equal(null);
        expect((await tenant.find(email)).email_verified).to.equal(true);
      }
    });

    it('reads the CSV export', async () => {
      const email = address();
      await tenant.import(`user_id,email,blocked,user_metadata.country\n"'auth0|7","'${email}",true,"'Peru"\n`);
      expect(await tenant.find(email)).to.deep.include({
        status: 'blocked',
        metadata: { imported_id: 'auth0|7', user_metadata: { country: 'Peru' } },
      });
    });

    it('reads the bulk-import format', async () => {
      const key = scryptSync(OLD_PASSWORD, 'pepper', 32, { N: 256 }).toString('hex');
      const users = [
        { algorithm: 'bcrypt', hash: { value: HASHES.bcrypt } },
        { algorithm: 'pbkdf2', hash: { value: HASHES['PBKDF2 as a PHC string'], encoding: 'utf8' } },
        {
          algorithm: 'scrypt',
          hash: { value: key, encoding: 'hex' },
          salt: { value: 'pepper' },
          keylen: 32,
          cost: 256,
        },
        { algorithm: 'md5', hash: { value: '5f4dcc3b5aa765d61d8327deb882cf99', encoding: 'hex' } },
      ].map((custom_password_hash) => ({ email: address(), custom_password_hash }));
      users[0].mfa_factors = [{ totp: { secret: 'AAAA' } }];
      expect((await tenant.import(JSON.stringify(users))).remarks).to.deep.equal([
        '1 warning: had a second factor or another credential, which is not imported',
        '1 warning: custom_password_hash must use bcrypt, argon2, scrypt or pbkdf2 (the password is not imported)',
      ]);
      for (const { email } of users.slice(0, 3)) expect(await keepsPassword(email)).to.equal(true);
    });

    it('reads an organization’s members, with their roles', async () => {
      const email = address();
      const organization = { id: 'org_W30tbvPBmZqyd0Da', name: 'globex', display_name: 'Globex Ltd' };
      await tenant.import(
        jsonLines({ user_id: 'auth0|8', email, roles: [{ id: 'rol_1', name: 'Admin' }], organization }),
      );
      const org = await tenant.named('globex');
      expect(org).to.include({ slug: 'globex', display_name: 'Globex Ltd' });
      expect(await tenant.scopesIn(org)).to.deep.equal({ [email]: ['admin'] });
    });
  });

  describe('from Keycloak', () => {
    const salt = randomBytes(16);
    const credential = (key, data) => ({
      type: 'password',
      secretData: JSON.stringify({
        value: key.toString('base64'),
        salt: salt.toString('base64'),
        additionalParameters: {},
      }),
      credentialData: JSON.stringify({ additionalParameters: {}, ...data }),
    });
    const pbkdf2 = (algorithm, digest) =>
      credential(pbkdf2Sync(OLD_PASSWORD, salt, 500, 64, digest), { algorithm, hashIterations: 500 });
    const user = (username, fields) => ({
      username,
      email: address(username),
      emailVerified: true,
      enabled: true,
      ...fields,
    });
    const members = (...usernames) => usernames.map((username) => ({ username, membershipType: 'UNMANAGED' }));

    it('reads a realm, with each kind of password and its organizations', async () => {
      const argon2 = credential(await hashRaw(OLD_PASSWORD, { salt, memoryCost: 7168, timeCost: 5 }), {
        algorithm: 'argon2',
        hashIterations: 5,
        additionalParameters: {
          hashLength: ['32'],
          memory: ['7168'],
          type: ['id'],
          version: ['1.3'],
          parallelism: ['1'],
        },
      });
      const users = [
        user('ada', {
          id: 'f3a1',
          firstName: 'Ada',
          credentials: [{ type: 'otp' }, argon2],
          attributes: { team: ['x'] },
        }),
        user('bob', { credentials: [pbkdf2('pbkdf2', 'sha1')], groups: [] }),
        user('cy', { credentials: [pbkdf2('pbkdf2-sha256', 'sha256')], enabled: false }),
        user('di', { credentials: [pbkdf2('pbkdf2-sha512', 'sha512')] }),
        user('ed', { credentials: [argon2], requiredActions: ['UPDATE_PASSWORD'] }),
        { username: 'service-account-shop', serviceAccountClientId: 'shop' },
        { username: 'flo' },
      ];
      const organizations = [
        { alias: 'init', enabled: true, members: members('ada', 'bob', 'flo'), name: 'Initech' },
        { alias: 'dormant', enabled: false, name: 'Dormant' },
      ];
      const file = JSON.stringify(
        { clients: [{ users: [{ email: 'x@y.co' }] }], organizations, realm: 'shop', users },
        null,
        2,
      );
      const rehearsed = await tenant.import(file, { dryRun: true, batchSize: 3 });
      const result = await tenant.import(file);
      expect(result).to.deep.equal(rehearsed);
      expect(result.remarks.map((remark) => remark.replace(/^\d+ /, ''))).to.deep.equal([
        'warning: had a second factor or another credential, which is not imported',
        'warning: had to change their password, so it is not imported',
        'warning: is a service account, which is not imported; make it an agent',
        'refused: email is missing',
        'refused: no user with this username has been imported; import the realm’s users first',
      ]);
      const kept = await Promise.all(users.slice(0, 5).map(({ email }) => keepsPassword(email)));
      expect(kept).to.deep.equal([true, true, true, true, false]);
      expect((await tenant.find(users[2].email)).status).to.equal('blocked');
      expect(await tenant.find(users[0].email)).to.deep.include({
        profile: { name: 'Ada', given_name: 'Ada', preferred_username: 'ada' },
        metadata: { imported_id: 'f3a1', attributes: { team: ['x'] } },
      });
      const [initech, dormant] = [await tenant.named('Initech'), await tenant.named('Dormant')];
      expect(initech).to.include({ slug: 'init', member_count: 2 });
      expect(dormant.status).to.equal('suspended');
      const { organizations: claim } = (await app.signIn({ ...users[0], password: OLD_PASSWORD })).claims();
      expect(claim.map(({ id, scopes }) => [id, scopes])).to.deep.equal([[initech.id, ['member']]]);

      await tenant.core.ok.delete(dormant.path);
      expect(await tenant.import(file)).to.include({ usersCreated: 0, organizationsCreated: 0, membershipsCreated: 0 });
    });

    it('finds members that came from another file, in their own realm only', async () => {
      const [ours, namesake] = [user('gus'), user('gus')];
      await tenant.import(JSON.stringify({ realm: 'north', users: [ours] }));
      await tenant.import(JSON.stringify({ realm: 'south', users: [namesake] }));
      await tenant.import(
        JSON.stringify([{ realm: 'north', organizations: [{ name: 'Hooli', members: members('gus') }] }]),
      );
      expect(await tenant.scopesIn(await tenant.named('Hooli'))).to.deep.equal({ [ours.email]: ['member'] });
    });
  });
});
