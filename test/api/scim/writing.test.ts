import { expect } from 'chai';
import fc from 'fast-check';
import { ENTERPRISE, expectError, newDirectory, patchOf, refs, replace, scimTenant, USER, where } from './directory.ts';

describe('Writing over SCIM', () => {
  let tenant;
  let scim;
  before(async () => {
    ({ tenant } = await scimTenant());
    scim = await newDirectory(tenant);
  });

  const work = { type: 'work', value: '1', primary: true };
  const home = { type: 'home', value: '2' };

  it('applies each form of PATCH', async () => {
    const { id, userName } = await scim.user();
    const name = { givenName: 'Ada', familyName: 'King' };
    const start = {
      userName,
      name,
      phoneNumbers: [work, home],
      [ENTERPRISE]: { manager: { value: 'a', displayName: 'A' } },
    };
    for (const [op, path, value, attribute, expected] of [
      ['replace', 'name', { GIVENNAME: 'Eda' }, 'name', { ...name, givenName: 'Eda' }],
      ['remove', `${USER}:name.givenName`, undefined, 'name', { familyName: 'King' }],
      ['replace', 'name', null, 'name', undefined],
      ['add', undefined, { [USER]: { nickName: 'Addy' } }, 'nickName', 'Addy'],
      ['add', 'phoneNumbers', [home, { value: '3' }], 'phoneNumbers', [work, home, { value: '3' }]],
      ['replace', 'phoneNumbers', [home], 'phoneNumbers', [home]],
      ['remove', 'phoneNumbers', undefined, 'phoneNumbers', undefined],
      ['remove', 'phoneNumbers', [{ value: '1' }], 'phoneNumbers', [home]],
      ['remove', 'phoneNumbers[not (type eq "HOME")]', undefined, 'phoneNumbers', [home]],
      ['remove', 'phoneNumbers[type eq "work"].value', undefined, 'phoneNumbers', [home]],
      ['remove', 'phoneNumbers[type eq "fax"]', undefined, 'phoneNumbers', [work, home]],
      ['replace', 'phoneNumbers[value eq "2"]', { value: '4' }, 'phoneNumbers', [work, { ...home, value: '4' }]],
      [
        'replace',
        'phoneNumbers[type eq "home"].primary',
        'True',
        'phoneNumbers',
        [
          { ...work, primary: false },
          { ...home, primary: true },
        ],
      ],
      ['replace', 'manager', 'b', ENTERPRISE, { manager: { value: 'b' } }],
      ['add', ENTERPRISE, { costCenter: 7 }, ENTERPRISE, { ...start[ENTERPRISE], costCenter: '7' }],
      ['remove', `${ENTERPRISE}:manager`, undefined, ENTERPRISE, undefined],
    ]) {
      const patched = await scim.ok.patch(
        `/Users/${id}`,
        patchOf({ op: 'remove', path: ENTERPRISE }, { op: 'replace', value: start }, { op, path, value }),
      );
      expect(patched[attribute], `${op} ${path}`).to.deep.equal(expected);
    }
  });

  it('clears with PUT what it leaves out, except for active and a group’s members', async () => {
    const user = await scim.user({ title: 'Clerk', externalId: 'x' });
    const group = await scim.group({ externalId: 'y', members: refs(user) });
    expect(await scim.ok.put(`/Users/${user.id}`, { userName: user.userName })).to.have.all.keys(
      ...['schemas', 'id', 'userName', 'active', 'groups', 'meta'],
    );
    expect(await scim.member(user)).to.include({ user_title: null, status: 'active' });
    const renamed = await scim.ok.put(`/Groups/${group.id}`, { displayName: 'Renamed' });
    expect(renamed).to.deep.include({ members: group.members }).and.not.have.property('externalId');
  });

  it('takes a group’s operations in order, and empties it on a bare remove', async () => {
    const [a, b, c] = [await scim.user(), await scim.user(), await scim.user()];
    const { id } = await scim.group({ members: refs(a) });
    const on = (op, ...users) => ({ op, path: 'members', value: refs(...users) });
    for (const [operations, expected] of [
      [[on('add', b, b), on('remove', b), on('remove')], [a]],
      [
        [on('add', a), on('replace', b), on('add', c)],
        [b, c],
      ],
      [[on('add', a), { op: 'remove', path: `members[value eq "${b.id}" or value eq "${c.id}"]` }], [a]],
      [[{ op: 'remove', path: 'members' }], []],
    ]) {
      const group = await scim.ok.patch(`/Groups/${id}?attributes=members.value`, patchOf(...operations));
      expect(group.members ?? []).to.deep.equal(refs(...expected));
    }
  });

  it('makes room on a member whose groups have come and gone', async () => {
    const user = await scim.user();
    const [kept, added] = [await scim.group({ members: refs(user) }), await scim.group()];
    const gone = Array.from({ length: 1999 }, (_, index) => `grp_${String(index).padStart(25, '0')}`);
    await tenant.muster.platform
      .db('memberships')
      .where({ member_id: user.id })
      .update({ group_ids: [kept.id, ...gone] });
    await scim.ok.patch(`/Groups/${added.id}`, replace('members', refs(user)));
    expect((await scim.member(user)).groups).to.deep.equal([kept.id, added.id]);
  });

  it('keeps userName and a group’s name unique, in any case', async () => {
    const emails = () => [{ value: scim.address() }];
    await scim.user({ userName: 'Émile', emails: emails() });
    expectError(await scim.post('/Users', { userName: 'éMILE', emails: emails() }), 409, 'uniqueness');
    const second = await scim.user({ emails: emails() });
    expectError(await scim.patch(`/Users/${second.id}`, replace('userName', 'émile')), 409, 'uniqueness');
    const [{ displayName }, group] = [await scim.group(), await scim.group()];
    expectError(await scim.post('/Groups', { displayName: displayName.toUpperCase() }), 409, 'uniqueness');
    expectError(await scim.patch(`/Groups/${group.id}`, replace('displayName', displayName)), 409, 'uniqueness');
  });

  it('refuses a bad PATCH whole, with the cause', async () => {
    const [user, group] = [await scim.user(), await scim.group()];
    const many = (count, item) => Array.from({ length: count }, (_, index) => item(index));
    for (const [resource, op, path, value, scimType, cause] of [
      [user, 'move', 'title', 'a', 'invalidSyntax', 'op'],
      [user, 'add', 'title', undefined, 'invalidValue', 'takes a value'],
      [user, 'remove', undefined, undefined, 'noTarget', 'takes a path'],
      [user, 'remove', 'userName', undefined, 'invalidValue', 'userName is required'],
      [user, 'add', 'shoeSize', '9', 'invalidPath', 'shoeSize'],
      [user, 'add', 'title[type eq "a"]', 'a', 'invalidPath', 'title'],
      [user, 'add', 'emails[type zz "a"].value', 'a', 'invalidFilter', 'zz'],
      [user, 'replace', 'emails[type co "a"].value', 'a', 'noTarget', 'emails'],
      [user, 'replace', 'id', 'a', 'mutability', 'read-only'],
      [user, 'replace', 'active', 'no', 'invalidValue', 'true or false'],
      [user, 'replace', 'name', 'Ada', 'invalidValue', 'an object'],
      [user, 'replace', 'title', 'a'.repeat(201), 'invalidValue', '200 characters'],
      [user, 'replace', 'title', 'a\0', 'invalidValue', 'NUL'],
      [user, 'add', 'ims', many(51, String), 'invalidValue', '50 entries'],
      [user, 'add', 'ims', many(20, (index) => `${index}`.repeat(1000)), 'invalidValue', '16384 bytes'],
      [group, 'replace', 'displayName', 'two\nlines', 'invalidValue', 'one line'],
      [group, 'add', 'members', [{ display: 'Ada' }], 'invalidValue', 'needs a value'],
      [group, 'add', 'members', [...refs(user), 7], 'invalidValue', 'a list of objects'],
      [group, 'remove', 'members[display eq "Ada"]', undefined, 'invalidFilter', 'by id'],
    ]) {
      const address = resource.meta.location.replace(scim.token.base_url, '');
      const body = patchOf({ op: 'add', path: 'externalId', value: 'half' }, { op, path, value });
      expectError(await scim.patch(address, body), 400, scimType, cause);
    }
    for (const [limit, address, path] of [
      [100, `/Users/${user.id}`, 'title'],
      [10_000, `/Groups/${group.id}`, 'members'],
    ]) {
      const tooMany = patchOf(...many(limit + 1, () => ({ op: 'remove', path })));
      expectError(await scim.patch(address, tooMany), 400, 'tooMany', ` ${limit} `);
    }
    expect([await scim.ok.get(`/Users/${user.id}`), await scim.ok.get(`/Groups/${group.id}`)]).to.deep.equal([
      user,
      group,
    ]);
  });

  it('refuses a body that is no resource', async () => {
    for (const body of ['{"userName":', '[]', 'null'])
      expectError(await scim.post('/Users', body), 400, 'invalidSyntax');
    expectError(await scim.post('/Users', {}), 400, 'invalidValue', 'userName');
    expectError(await scim.post('/Groups', {}), 400, 'invalidValue', 'displayName');
    expectError(await scim.post('/Users', '{}', { 'content-type': 'text/plain' }), 415);
    expectError(await scim.post('/Users', { userName: 'a'.repeat(300_000) }), 413);
    expectError(await scim.post('/Groups', { displayName: 'a'.repeat(1_100_000) }), 413);
  });

  it('answers any mix of paths, filters and values with success or a 400', async () => {
    const { id } = await scim.user();
    const name = fc.constantFrom(
      'title',
      'active',
      'name',
      'name.givenName',
      'emails',
      'emails.primary',
      'addresses',
      'groups',
      'meta',
      'meta.created',
      'manager',
      ENTERPRISE,
      'constructor',
    );
    const test = fc.constantFrom('pr', 'eq "a"', 'eq true', 'ne null', 'sw 1', 'ge "2024-01-01T00:00:00Z"');
    const bracket = fc.constantFrom('', '', '', '[type eq "work"]', '[primary eq true].value', '[not (type pr)]', '[');
    const leaf = fc.constantFrom(null, '', 'True', 3, {}, []);
    const entry = fc.dictionary(fc.constantFrom('value', 'type', 'primary', 'givenName', 'manager', 'emails'), leaf);
    const sample = fc.tuple(
      name,
      bracket,
      test,
      fc.constantFrom('add', 'replace', 'remove'),
      fc.oneof(leaf, entry, fc.array(entry, { maxLength: 2 })),
    );
    const statuses = new Set();
    for (const [attribute, picker, condition, op, value] of fc.sample(sample, {
      seed: Number(process.env.TEST_SEED ?? 7),
      numRuns: 60 * Number(process.env.TEST_EFFORT ?? 1),
    })) {
      statuses.add((await scim.patch(`/Users/${id}`, patchOf({ op, path: attribute + picker, value }))).status);
      statuses.add((await scim.get(`/Users${where(`${attribute}${picker} ${condition}`)}`)).status);
    }
    expect([...statuses]).to.have.members([200, 400]);
  });
});
