import { expect } from 'chai';
import { clientFor, ENTERPRISE, expectError, GROUP, newDirectory, refs, scimTenant, USER, where } from './directory.ts';

describe('Reading over SCIM', () => {
  let scim;
  let users;
  let team;
  before(async () => {
    scim = await newDirectory((await scimTenant()).tenant);
    const at = (name, type = 'work') => ({ value: `${name}@${scim.domain}`, type });
    users = {
      ada: await scim.user({
        userName: 'CORP\\Åda',
        externalId: 'Ext-1',
        title: 'Engineer',
        name: { familyName: 'O’Neil "the first"', givenName: 'Ada' },
        emails: [
          { ...at('ada'), primary: true },
          { value: 'ada@home.example', type: 'home' },
        ],
        [ENTERPRISE]: { department: 'Research', manager: { value: 'm1' } },
      }),
      bo: await scim.user({ userName: 'bo', title: "100% 'sure' :domains ?", emails: [at('bo')], active: false }),
      cy: await scim.user({ userName: 'cy', emails: [at('cy', 'home')] }),
    };
    team = await scim.group({ displayName: 'Platform', externalId: 'G-1', members: refs(users.ada, users.cy) });
    await scim.group();
  });

  it('finds users by every kind of filter', async () => {
    for (const [filter, names] of [
      [String.raw`USERNAME Eq "corp\\\u00e5DA"`, 'ada'],
      [`${USER}:userName sw "corp"`, 'ada'],
      ['userName gt "bo" and userName le "cy"', 'ada cy'],
      ['externalId eq "Ext-1"', 'ada'],
      ['externalId eq "ext-1"', ''],
      [String.raw`name.familyName ew "\"THE FIRST\""`, 'ada'],
      [`title co "% 'sure' :domains ?"`, 'bo'],
      ['title co "_"', ''],
      ['title pr', 'ada bo'],
      ['title eq null', 'cy'],
      ['title ne "engineer"', 'bo cy'],
      ['not (title eq "engineer")', 'bo cy'],
      ['active eq false', 'bo'],
      ['userName eq "cy" or userName eq "bo" and active eq true', 'cy'],
      ['(userName eq "cy" or userName eq "bo") and active eq false', 'bo'],
      ['emails co "home.example"', 'ada'],
      ['emails[primary eq true]', 'ada'],
      [`emails[type eq "home" and value ew "${scim.domain}"]`, 'cy'],
      ['emails[type eq "work"].value eq "ada@home.example"', ''],
      ['emails.value eq "ADA@home.example"', 'ada'],
      [`${ENTERPRISE}:department eq "research"`, 'ada'],
      [`${ENTERPRISE}:manager.value eq "m1"`, 'ada'],
      ['name pr', 'ada'],
      [`groups eq "${team.id}"`, 'ada cy'],
      ['not (groups pr)', 'bo'],
      [`meta.created gt "2020-01-01T00:00:00Z" and meta.created le "${users.ada.meta.created}"`, 'ada'],
      [`meta.lastModified lt "${users.ada.meta.created}"`, ''],
    ]) {
      const expected = names.split(' ').flatMap((name) => users[name]?.id ?? []);
      expect(await scim.find('/Users', filter), filter).to.deep.equal(expected);
    }
  });

  it('finds groups', async () => {
    for (const filter of [
      'displayName eq "PLATFORM"',
      'externalId eq "G-1"',
      `members[value eq "${users.cy.id}"]`,
      'members pr',
    ]) {
      expect(await scim.find('/Groups', filter), filter).to.deep.equal([team.id]);
    }
  });

  it('refuses a filter that is wrong or too large, with the cause', async () => {
    for (const [filter, cause] of [
      ['userName eq', 'ends too soon'],
      ['userName is "a"', 'not an operator'],
      ['userName eq "a', 'where a value should be'],
      [String.raw`userName eq "\u0000"`, 'where a value should be'],
      ['userName eq "a" "b"', 'where it should end'],
      ['(title pr', 'closing )'],
      ['shoeSize eq 9', 'not an attribute'],
      ['password eq "guess"', 'password'],
      ['active gt true', 'true or false'],
      ['meta.created gt "May"', 'ISO 8601'],
      ['name eq "Ada"', 'a part of name'],
      [Array(21).fill('title pr').join(' or '), '20 terms'],
      ['('.repeat(2000), '20 deep'],
      ['('.repeat(2001), '2000 characters'],
    ]) {
      expectError(await scim.get(`/Users${where(filter)}`), 400, 'invalidFilter', cause);
    }
  });

  it('pages in one order, and brings numbers into range', async () => {
    const { ada, bo, cy } = users;
    for (const [query, startIndex, page] of [
      ['count=2', 1, [ada, bo]],
      ['startIndex=3&count=2', 3, [cy]],
      ['startIndex=4', 4, []],
      ['startIndex=-5&count=99999', 1, [ada, bo, cy]],
      ['count=0', 1, []],
      ['count=-1', 1, []],
    ]) {
      const list = await scim.ok.get(`/Users?${query}`);
      expect(list, query).to.include({ totalResults: 3, startIndex, itemsPerPage: page.length });
      expect(list.Resources.map(({ id }) => id)).to.deep.equal(page.map(({ id }) => id));
    }
    expect(await scim.ok.get('/Groups?startIndex=2')).to.include({ totalResults: 2, itemsPerPage: 1 });
    expectError(await scim.get('/Users?count=ten'), 400, 'invalidValue', 'count');
  });

  it('returns only the attributes that are asked for', async () => {
    const { id } = users.ada;
    expect(await scim.ok.get(`/Users/${id}?attributes=name.givenName,emails.type,groups,department`)).to.deep.equal({
      schemas: [USER, ENTERPRISE],
      id,
      name: { givenName: 'Ada' },
      emails: [{ type: 'work' }, { type: 'home' }],
      groups: [{ value: team.id, display: 'Platform' }],
      [ENTERPRISE]: { department: 'Research' },
    });
    const rest = await scim.ok.get(`/Users/${id}?excludedAttributes=id,emails,name.familyName,${ENTERPRISE}`);
    expect(rest)
      .to.deep.include({ schemas: [USER], id, name: { givenName: 'Ada' } })
      .and.not.have.property('emails');
    const found = await scim.ok.post('/Groups/.search', {
      filter: 'members pr',
      attributes: ['displayName'],
      count: 5,
    });
    expect(found.Resources).to.deep.equal([{ schemas: [GROUP], id: team.id, displayName: 'Platform' }]);
  });

  it('describes the service, at addresses that answer', async () => {
    const config = await scim.ok.get('/ServiceProviderConfig');
    expect(config).to.deep.include({ patch: { supported: true }, filter: { supported: true, maxResults: 200 } });
    const [types, schemas] = [
      (await scim.ok.get('/ResourceTypes')).Resources,
      (await scim.ok.get('/Schemas')).Resources,
    ];
    expect(types.map(({ endpoint }) => endpoint)).to.deep.equal(['/Users', '/Groups']);
    expect(schemas.map(({ id }) => id)).to.deep.equal([USER, ENTERPRISE, GROUP]);
    expect(schemas[0].attributes[0]).to.include({
      name: 'userName',
      required: true,
      caseExact: false,
      uniqueness: 'server',
    });
    for (const each of [config, ...types, ...schemas]) {
      expect(await scim.ok.get(each.meta.location.replace(scim.token.base_url, ''))).to.deep.equal(each);
    }
  });

  it('answers a wrong path or method with SCIM’s own error', async () => {
    for (const path of ['', '/Devices', '/Schemas/none', '/Users/none', '/Groups/%FF'])
      expectError(await scim.get(path), 404);
    expectError(await scim.get('/Users/%00?id=a'), 400, 'invalidValue');
    const noIssuer = { ...scim.token, base_url: scim.token.base_url.replace(/i_\w+/, '%00') };
    expectError(await clientFor(noIssuer).get('/Users'), 404);
    expectError(await scim.delete('/Users'), 405);
    expectError(await scim.post('/Bulk', {}), 501);
  });
});
