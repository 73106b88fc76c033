import { expect } from 'chai';
import { PASSWORD, unique } from '../support/tenant.ts';
import { rejection, times } from '../support/wait.ts';
import { address, expectWrongPassword, HASHES, importingTenant, jsonLines, OLD_PASSWORD, squat } from './support.ts';

const password_hash = HASHES.bcrypt;

describe('A run of the import', () => {
  let tenant;
  let core;
  let app;
  before(async () => {
    tenant = await importingTenant();
    core = tenant.core;
    app = await tenant.app();
  });

  it('reports bad rows by line and cause, without repeating a cell', async () => {
    const { remarks, usersCreated } = await tenant.import(
      jsonLines(
        { email: password_hash },
        { email: address(), password: 'hunter2 in clear' },
        { email: address(), blocked: 'perhaps' },
        { email: address(), name: 'a\0b' },
        { email: address(), metadata: { big: 'x'.repeat(17_000) } },
        { email: address(), role: 'owner' },
      ),
    );
    expect(remarks).to.deep.equal([
      '1 refused: email must be an email address',
      '2 warning: password_hash must be a whole bcrypt, Argon2, scrypt or PBKDF2 hash, or one of phpass or ASP.NET Identity (the password is not imported)',
      '3 refused: blocked must be true or false',
      '4 warning: name must not contain control characters (the value is not imported)',
      '5 warning: metadata must not pass 16384 bytes as JSON (not imported: big)',
      '6 warning: has a role but no organization',
    ]);
    expect(usersCreated).to.equal(4);
  });

  it('refuses a row that an unquoted comma has shifted, though its spare cell is empty', async () => {
    const { remarks, usersCreated } = await tenant.import(`email,name,organization,role
      ${address()},Smith, John,Shifted,
      ${address()},"Smith, John",,,
      ${address()}, John, , ,`);
    expect(remarks.join()).to.match(/^2 refused: the row has more cells than the header/);
    expect(usersCreated).to.equal(2);
  });

  it('changes nothing from a file that breaks halfway', async () => {
    const email = address();
    const error = await rejection(tenant.import(`email,name\n${email},Al\nb@example.com,"Bo\n`, { batchSize: 1 }));
    expect(error.message).to.include('Line 3');
    expect(await tenant.find(email)).to.equal(undefined);
  });

  it('undoes nothing when it is run again', async () => {
    const organization = unique('Org');
    const rows = Array.from({ length: 5 }, () => ({ email: address(), name: 'Old', password_hash, organization }));
    rows[0].email_verified = false;
    rows[4].blocked = true;
    await tenant.import(jsonLines(...rows));
    const [changed, moved, deleted, removed, unblocked] = await times(5, (index) => tenant.find(rows[index].email));
    const org = await tenant.named(organization);
    await core.ok.patch(`/users/${changed.id}`, { password: PASSWORD, profile: { name: null } });
    await core.ok.patch(`/users/${moved.id}`, { email: address() });
    await core.ok.delete(`/users/${deleted.id}`);
    await core.ok.delete(`${org.path}/members/${removed.id}`);
    await core.ok.patch(`/users/${unblocked.id}`, { status: 'active' });
    await core.ok.patch(org.path, { name: unique('Renamed') });
    const events = await tenant.events();

    const again = await tenant.import(jsonLines(...rows));
    expect(again).to.include({ unchanged: 5, refused: 0, warnings: 2 });
    expect(await tenant.events()).to.deep.equal(events);
    await app.signIn({ ...changed, password: PASSWORD });
    await expectWrongPassword(app, changed.email, OLD_PASSWORD);

    const late = { email: address(), organization };
    expect(await tenant.import(jsonLines(...rows, late))).to.include({ usersCreated: 1, organizationsCreated: 0 });
    expect(await tenant.scopesIn(org)).to.have.property(late.email);
  });

  it('says where a later row contradicts an earlier one, in whichever batch', async () => {
    for (const batchSize of [1, 9]) {
      const first = { email: address(), password_hash, organization: 'Twice', role: 'member' };
      const second = { ...first, password_hash: HASHES['bcrypt as PHP writes it'], role: 'owner' };
      expect((await tenant.import(jsonLines(first, second), { batchSize })).remarks).to.deep.equal([
        '2 warning: differs from an earlier row or import, which is kept: password_hash, role in "twice"',
      ]);
      expect(await tenant.storedHash(first.email)).to.equal(password_hash);
    }
  });

  it('reports in a dry run just what it then does, and changes nothing', async () => {
    const [squatted, twice, org] = [address(), address(), await tenant.org({ max_members: 2 })];
    const squatter = await squat(app, squatted);
    const file = jsonLines(
      { email: squatted, organization: org.name },
      { email: twice, organization: 'Rehearsed' },
      { email: 'nobody' },
      { email: twice, password_hash, organizations: ['Rehearsed', org.name] },
      { email: address(), organization: org.name },
    );
    const { db } = tenant.muster.platform;
    const state = async () => [
      await tenant.events(),
      await db('users').where({ issuer_id: tenant.issuerId }).orderBy('id'),
      await core.ok.get(org.path),
    ];
    const before = await state();
    const rehearsed = await tenant.import(file, { dryRun: true, batchSize: 2 });
    expect(await state()).to.deep.equal(before);
    await app.refresh(squatter);
    expect(rehearsed).to.include({
      usersCreated: 2,
      usersUpdated: 1,
      usersClaimed: 1,
      membershipsCreated: 3,
      refused: 2,
    });
    expect(await tenant.import(file, { batchSize: 2 })).to.deep.equal(rehearsed);
  });
});
