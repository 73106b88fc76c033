import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'chai';
import { FIREBASE, FIREBASE_CONFIG } from '../import/vectors.ts';
import { onPostgres } from '../support/muster.ts';
import { muster } from '../support/processes.ts';

describe('muster import users', () => {
  const newTenant = onPostgres();

  it('works beside a running server, shows progress and bad rows, and says by its exit code how it went', async () => {
    const tenant = await newTenant();
    const { folder, environment } = tenant.muster;
    const file = join(folder, 'users.csv');
    const run = (...flags) => muster(['import', 'users', file, '--issuer', tenant.issuerId, ...flags], environment);

    const missing = await run();
    expect(missing).to.include({ code: 1, stdout: '' });
    expect(missing.stderr).to.equal(`muster: Cannot read ${file}: there is no such file.\n`);

    await writeFile(file, 'email,organization,\x1b[2J\nada@example.com,Acme,x\nnobody,Acme\n');
    const rehearsed = await run('--dry-run');
    expect(rehearsed).to.include({ code: 2, stderr: '2 of 2 rows (100%)\n' });
    expect(rehearsed.stdout).to.match(/^line 3: refused: email must be.*nothing was changed.*Users created +1\n/s);
    expect(rehearsed.stdout).not.to.include('\x1b');
    expect(await tenant.core.ok.get('/users')).to.deep.equal([]);

    await writeFile(file, 'email;name\nada@example.com;Ad\xe8\n', 'latin1');
    expect((await run('--encoding', 'windows-1250')).code).to.equal(0);
    expect((await tenant.core.ok.get('/users')).map(({ profile }) => profile.name)).to.deep.equal(['Adč']);
  });

  it('counts each kind of warning, reads Firebase’s parameters without showing them, and vouches', async () => {
    const tenant = await newTenant();
    const { folder, environment } = tenant.muster;
    const [file, config] = [join(folder, 'firebase.json'), join(folder, 'hash-config.txt')];
    const user = { localId: 'a1', email: 'fay@example.com', passwordHash: FIREBASE.hash, salt: FIREBASE.salt };
    await writeFile(file, JSON.stringify({ users: [{ ...user, photoUrl: 'data:,' }] }));
    await writeFile(config, FIREBASE_CONFIG);
    const flags = ['--issuer', tenant.issuerId, '--firebase-hash-config', config, '--vouch-for-addresses'];
    const { code, stdout, stderr } = await muster(['import', 'users', file, ...flags], environment);
    expect(code).to.equal(0);
    expect(stdout).to.match(/ {2}Warnings +1\n {2}Refused +0\nKinds of warning:\n {2}value_dropped +1\n$/);
    expect(stdout + stderr).not.to.include(FIREBASE.signerKey.slice(0, 20));
    const tokens = await (await tenant.app()).signIn({ email: user.email, password: FIREBASE.password });
    expect((await tenant.core.ok.get(`/users/${tokens.claims().sub}`)).email_verified).to.equal(true);
  });

  it('goes to the first issuer unless another is named', async () => {
    await newTenant();
    const { folder, environment, platform } = (await newTenant()).muster;
    const [file, email] = [join(folder, 'one.csv'), 'first@example.com'];
    await writeFile(file, `email\n${email}\n`);
    expect((await muster(['import', 'users', file], environment)).code).to.equal(0);
    const [first] = await platform.db('issuers').orderBy('created_at').pluck('id');
    expect(await platform.db('users').where({ email }).pluck('issuer_id')).to.deep.equal([first]);
  });
});
