import { expect } from 'chai';
import { ids } from '../../support/app.ts';
import { ENTERPRISE, expectError, GROUP, newDirectory, patchOf, refs, scimTenant, USER, where } from './directory.ts';

// The requests have the order and the forms that each vendor documents.
describe('Provisioning', () => {
  let tenant;
  let app;
  let scim;
  before(async () => {
    ({ tenant, app } = await scimTenant());
  });
  beforeEach(async () => {
    scim = await newDirectory(tenant, {}, await tenant.ssoOrg({ jit: false }, { scopes: ['billing:write'] }));
  });

  const grantBilling = ({ id }) => tenant.core.ok.patch(`${scim.org.path}/groups/${id}`, { scopes: ['billing:write'] });
  const follow = (signedIn) => {
    let tokens = signedIn;
    return async () => {
      tokens = await app.refresh(tokens);
      return app.access(tokens);
    };
  };

  it('from Entra ID reaches the user’s token', async () => {
    const patch = (path, ...operations) => scim.ok.patch(`${path}?aadOptscim062020`, patchOf(...operations));
    const [signInName, mail, married] = [`Noor.H@${scim.domain}`, scim.address(), scim.address()];
    // Test Connection asks for a user and a group that cannot exist.
    expect(await scim.find('/Users', `userName eq "${crypto.randomUUID()}"`)).to.deep.equal([]);
    expect(await scim.find('/Groups', `displayName eq "${crypto.randomUUID()}"`)).to.deep.equal([]);

    const boss = await scim.user({ userName: 'not_an_address', emails: [{ type: 'work', value: scim.address() }] });
    const created = await scim.post('/Users', {
      schemas: [USER, ENTERPRISE],
      externalId: 'noorh',
      userName: signInName,
      active: true,
      emails: [{ primary: true, type: 'work', value: mail }],
      name: { formatted: 'Noor Haddad', familyName: 'Haddad', givenName: 'Noor' },
      meta: { resourceType: 'User' },
      roles: [],
      ...{ addresses: null, phoneNumbers: null, title: null, department: null, manager: null },
    });
    const noor = created.body;
    const user = `/Users/${noor.id}`;
    expect([created.status, created.headers.get('location')]).to.deep.equal([201, scim.token.base_url + user]);
    expect(await scim.ok.get(user))
      .to.deep.equal(noor)
      .and.include({ userName: signInName, active: true });
    for (const filter of [
      `userName eq "${signInName}"`,
      'externalId eq noorh',
      `emails[type eq "work"].value eq "${mail}"`,
    ]) {
      expect(await scim.find('/Users', filter), filter).to.deep.equal([noor.id]);
    }

    const reportsToBoss = `id eq "${noor.id}" and manager eq "${boss.id}"`;
    expect(await scim.find('/Users', reportsToBoss)).to.deep.equal([]);
    await patch(user, { op: 'Add', path: 'manager', value: [{ $ref: boss.meta.location, value: boss.id }] });
    expect(await scim.find('/Users', reportsToBoss)).to.deep.equal([noor.id]);
    await patch(
      user,
      { op: 'Replace', path: 'emails[type eq "work"].value', value: married },
      { op: 'Replace', path: 'name.familyName', value: 'Okafor' },
      { op: 'Add', path: 'title', value: 'Controller' },
      { op: 'Add', path: 'phoneNumbers[type eq "mobile"].value', value: '5550100' },
      { op: 'Replace', path: 'addresses[type eq "work"].postalCode', value: '0150' },
      { op: 'Add', path: 'addresses[type eq "work"].Formatted', value: 'Oslo' },
      { op: 'Add', path: 'roles[primary eq "True"].value', value: 'Reader' },
      { op: 'Replace', path: `${ENTERPRISE}:manager`, value: boss.id },
      { op: 'Add', path: 'urn:ietf:params:scim:schemas:extension:Custom:2.0:User:tag', value: 'seven' },
    );
    const { meta: _, ...updated } = await patch(user, {
      op: 'replace',
      value: { 'name.givenName': 'Nour', [`${ENTERPRISE}:employeeNumber`]: '0042' },
    });
    expect(updated).to.deep.equal({
      schemas: [USER, ENTERPRISE],
      id: noor.id,
      externalId: 'noorh',
      userName: signInName,
      active: true,
      title: 'Controller',
      name: { formatted: 'Noor Haddad', familyName: 'Okafor', givenName: 'Nour' },
      emails: [{ primary: true, type: 'work', value: married }],
      phoneNumbers: [{ type: 'mobile', value: '5550100' }],
      addresses: [{ type: 'work', postalCode: '0150', formatted: 'Oslo' }],
      roles: [{ primary: true, value: 'Reader' }],
      groups: [],
      [ENTERPRISE]: { manager: { value: boss.id }, employeeNumber: '0042' },
    });

    const finance = await scim.group({
      schemas: [GROUP, 'http://schemas.microsoft.com/2006/11/ResourceManagement/ADSCIM/2.0/Group'],
      externalId: crypto.randomUUID(),
      displayName: 'Accounts',
    });
    const group = `/Groups/${finance.id}`;
    expect(
      (await scim.patch(group, patchOf({ op: 'Replace', path: 'displayName', value: 'Finance' }))).status,
    ).to.equal(204);
    await grantBilling(finance);
    const add = (...users) =>
      patch(group, { op: 'Add', path: 'members', value: users.map(({ id }) => ({ $ref: null, value: id })) });
    await add(noor, boss);
    const [listed] = (await scim.ok.get(`/Groups${where('displayName eq "Finance"')}&excludedAttributes=members`))
      .Resources;
    expect(listed).to.include({ id: finance.id, externalId: finance.externalId }).and.not.have.property('members');
    const holds = ({ id }) => scim.find('/Groups', `id eq "${finance.id}" and members eq "${id}"`);

    const next = follow(await app.signInBySso(married));
    const claims = await next();
    expect(claims.sub).to.equal(noor.id);
    expect(claims.organizations[0]).to.deep.include({
      id: scim.org.id,
      title: 'Controller',
      scopes: ['billing:write', 'member'],
      groups: [finance.id],
    });
    for (const removal of [
      { op: 'Remove', path: 'members', value: [{ $ref: null, value: noor.id }] },
      { op: 'remove', path: `members[value eq "${noor.id}"]` },
    ]) {
      await add(noor);
      await patch(group, removal);
      expect([await holds(noor), await holds(boss)]).to.deep.equal([[], [finance.id]]);
      expect((await next()).organizations[0].scopes).to.deep.equal(['member']);
    }
    expect((await scim.delete(group)).status).to.equal(204);

    expect(await patch(user, { op: 'Replace', path: 'active', value: 'False' })).to.include({ active: false });
    expect(await scim.find('/Users', `userName eq "${signInName}"`)).to.deep.equal([noor.id]);
    expect(ids(await next())).to.deep.equal([]);
    await patch(user, { op: 'Replace', path: 'active', value: 'True' });
    expect(ids(await next())).to.deep.equal([scim.org.id]);
    expect((await scim.delete(user)).status).to.equal(204);
    expectError(await scim.get(user), 404);
    expect(ids(await next())).to.deep.equal([]);
  });

  it('from Okta reaches the user’s token', async () => {
    const email = scim.address();
    const lookUp = () => scim.ok.get(`/Users${where(`userName eq "${email}"`)}&startIndex=1&count=100`);
    expect(await lookUp()).to.deep.equal({
      schemas: ['urn:ietf:params:scim:api:messages:2.0:ListResponse'],
      totalResults: 0,
      startIndex: 1,
      itemsPerPage: 0,
      Resources: [],
    });
    const profile = {
      userName: email,
      name: { givenName: 'Tomás', familyName: 'Reyes' },
      emails: [{ primary: true, value: email, type: 'work' }],
      displayName: 'Tomás Reyes',
      locale: 'es-MX',
      externalId: '00u1a2b3c4',
      groups: [],
      password: 'k7d2m9qz',
      active: true,
    };
    const [tomas, other] = [await scim.user(profile), await scim.user()];
    const user = `/Users/${tomas.id}`;
    expectError(await scim.post('/Users', profile), 409, 'uniqueness');
    expect((await lookUp()).Resources).to.deep.equal([tomas]);

    // An update is a read, and then a PUT of all that was read.
    const put = async (changes) => scim.ok.put(user, { ...(await scim.ok.get(user)), ...changes });
    const name = { ...profile.name, middleName: 'Iker' };
    expect(await put({ name, title: 'Buyer' })).to.deep.include({ name, externalId: profile.externalId });

    const buyers = await scim.group({ displayName: 'Buying', members: [] });
    const group = `/Groups/${buyers.id}`;
    await grantBilling(buyers);
    const members = async () => (await scim.ok.get(group)).members;
    await scim.ok.patch(group, patchOf({ op: 'replace', value: { id: buyers.id, displayName: 'Buyers' } }));
    await scim.ok.patch(group, patchOf({ op: 'replace', path: 'members', value: refs(other) }));
    const entry = { value: tomas.id, display: email };
    await scim.ok.patch(
      group,
      patchOf(
        { op: 'remove', path: `members[value eq "${other.id}"]` },
        { op: 'add', path: 'members', value: [entry] },
      ),
    );
    expect((await scim.ok.get('/Groups?startIndex=1&count=100')).Resources[0]).to.deep.include({
      displayName: 'Buyers',
      members: [entry],
    });

    const tokens = await app.signInBySso(email);
    expect(tokens.claims()).to.include({ sub: tomas.id });
    expect(await app.userinfo(tokens)).to.include({ name: 'Tomás Reyes', email_verified: true });
    const next = follow(tokens);
    expect((await next()).organizations[0]).to.deep.include({ title: 'Buyer', scopes: ['billing:write', 'member'] });
    await scim.ok.put(group, { schemas: [GROUP], displayName: 'Buyers', members: refs(other) });
    expect((await members()).map(({ value }) => value)).to.deep.equal([other.id]);
    expect((await next()).organizations[0].scopes).to.deep.equal(['member']);
    await scim.ok.put(group, { schemas: [GROUP], displayName: 'Buyers', members: [entry] });
    await scim.ok.delete(group);
    expect((await next()).organizations[0].scopes).to.deep.equal(['member']);

    // Catalogue apps deactivate with a PATCH that has no path, and custom ones with a PUT.
    for (const setActive of [
      (active) => scim.ok.patch(user, patchOf({ op: 'replace', value: { active } })),
      (active) => put({ active }),
    ]) {
      expect(await setActive(false)).to.include({ active: false, userName: email });
      expect(ids(await next())).to.deep.equal([]);
      await setActive(true);
      expect(ids(await next())).to.deep.equal([scim.org.id]);
    }
  });
});
