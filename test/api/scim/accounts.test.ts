import { expect } from 'chai';
import { ids } from '../../support/app.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { rejection } from '../../support/wait.ts';
import { accountsWith, expectError, newDirectory, patchOf, refs, replace, scimTenant, withSsoOn } from './directory.ts';

describe('A directory, with accounts,', () => {
  let tenant;
  let app;
  let scim;
  let other;
  before(async () => {
    ({ tenant, app } = await scimTenant());
    [scim, other] = [await newDirectory(tenant), await newDirectory(tenant)];
  });

  const rename = ({ id }, userName, rest) =>
    scim.patch(`/Users/${id}`, patchOf({ op: 'replace', value: { userName, ...rest } }));
  const signUp = async (email) => {
    const tokens = await app.signUp({ email, password: PASSWORD });
    return { id: tokens.claims().sub, email, password: PASSWORD, tokens };
  };

  it('creates and links only on its verified domains, and says the same whether or not an account exists', async () => {
    const claimed = `${unique('claimed')}.example`;
    await withSsoOn(tenant, scim.org, () => tenant.core.ok.post(`${scim.org.path}/sso/domains`, { domain: claimed }));
    const outsiders = [await tenant.user(), await tenant.user({ email: other.address() })];
    const unknown = [`a@${claimed}`, `a@sub.${scim.domain}`, other.address(), 'no address'];
    const answers = new Set();
    for (const userName of [...outsiders.map(({ email }) => email), ...unknown]) {
      const refused = await scim.post('/Users', { userName, emails: [{ value: userName, primary: true }] });
      expectError(refused, 400, 'invalidValue', scim.domain);
      answers.add(refused.body.detail.replace(userName, ''));
    }
    expect(answers.size).to.equal(1);
    for (const email of unknown) expect(await accountsWith(tenant, email)).to.deep.equal([]);
  });

  it('keeps its attributes on the membership, and ignores a password', async () => {
    const user = await tenant.user({ email: scim.address(), email_verified: true, profile: { name: 'Own Name' } });
    const before = await scim.account(user);
    const password = 'chosen by the directory 9';
    const linked = await scim.user({ userName: user.email.toUpperCase(), displayName: 'Work Name', password });
    await scim.ok.patch(`/Users/${user.id}`, replace('password', password));
    expect(linked.id).to.equal(user.id);
    expect(JSON.stringify(linked)).not.to.include('Own Name');
    expect((await scim.member(user)).directory).to.deep.equal({
      userName: linked.userName,
      displayName: 'Work Name',
    });
    expect(await scim.account(user)).to.deep.equal(before);
    expect(ids((await app.signIn(user)).claims())).to.deep.equal([scim.org.id]);
    const [made] = await accountsWith(tenant, (await scim.user({ password })).userName);
    expect(made.password_hash).to.equal(null);
  });

  for (const [how, claim] of Object.entries({
    'creating the user': ({ email }) => scim.user({ userName: email }),
    'writing to a member': async (user) => {
      await tenant.join(scim.org, user);
      await scim.ok.patch(`/Users/${user.id}`, replace('title', 'Clerk'));
    },
    'putting a member in a group': async (user) => {
      await tenant.join(scim.org, user);
      await scim.group({ members: refs(user) });
    },
  })) {
    it(`takes an account that never proved its address from whoever made it, by ${how}`, async () => {
      const squatter = await signUp(scim.address());
      await claim(squatter);
      expect((await rejection(app.refresh(squatter.tokens))).error).to.equal('invalid_grant');
      expect(await accountsWith(tenant, squatter.email)).to.have.nested.property('0.password_hash', null);
      expect((await scim.account(squatter)).email_verified).to.equal(true);
    });
  }

  it('changes an address between its own verified domains', async () => {
    const second = `${unique('second')}.example`;
    await withSsoOn(tenant, scim.org, () => tenant.verifyDomain(scim.org, second));
    const user = await scim.user();
    expect((await rename(user, `Moved@${second}`)).status).to.equal(200);
    expect(await scim.account(user)).to.include({ email: `moved@${second}`, email_verified: true });
  });

  for (const [when, prepare, status, scimType] of [
    ['to another domain', async () => other.address(), 400, 'invalidValue'],
    ['to one that is taken', async () => (await tenant.user({ email: scim.address() })).email, 409, 'uniqueness'],
    ['of an account with another membership', (user) => tenant.join(other.org, user), 400, 'mutability'],
    ['of an operator', async (user) => tenant.join(await tenant.superAdminOrg(), user), 400, 'mutability'],
    [
      'of an owner',
      ({ id }) => tenant.core.ok.patch(`${scim.org.path}/members/${id}`, { scopes: ['owner'] }),
      400,
      'mutability',
    ],
    [
      'that has left its domains',
      ({ id }) => tenant.core.ok.patch(`/users/${id}`, { email: other.address() }),
      400,
      'mutability',
    ],
  ]) {
    it(`changes no address ${when}, though a deactivation that comes with it works`, async () => {
      const user = await scim.user();
      const prepared = await prepare(user);
      const wanted = typeof prepared === 'string' ? prepared : scim.address();
      const before = await scim.account(user);
      expectError(await rename(user, wanted, { title: 'Lost' }), status, scimType);
      expect((await scim.member(user)).directory).to.deep.equal({ userName: user.userName });
      expect((await rename(user, wanted, { active: false })).body).to.include({ active: false, userName: wanted });
      expect(await scim.account(user)).to.deep.equal(before);
    });
  }

  it('deactivates a user even while giving them a userName that is taken, which they do not get', async () => {
    const [user, holder] = [await scim.user(), await scim.user()];
    expectError(await rename(user, holder.userName), 409, 'uniqueness');
    const { body } = await rename(user, holder.userName, { active: false });
    expect(body).to.include({ active: false, userName: user.userName });
    expect(await scim.find('/Users', `userName eq "${holder.userName}"`)).to.deep.equal([holder.id]);
  });

  it('leaves an operator’s credentials alone', async () => {
    const operator = await signUp(scim.address());
    await tenant.join(await tenant.superAdminOrg(), operator);
    operator.tokens = await app.signIn(operator);
    expectError(await scim.post('/Users', { userName: operator.email }), 403);
    expect(ids((await app.refresh(operator.tokens)).claims())).not.to.include(scim.org.id);
  });
});
