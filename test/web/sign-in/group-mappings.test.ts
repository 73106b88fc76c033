import { expect } from 'chai';
import { expectRefusal } from '../../support/api.ts';
import { Browser } from '../../support/browser.ts';
import { CLIENT, startProvider } from '../../support/habits.ts';
import { newTenant } from '../../support/muster.ts';
import { samlOrg } from '../../support/saml-provider.ts';
import { assertAtProvider } from '../../support/upstream.ts';
import { attempt } from './saml-attempts.ts';

describe('A provider’s groups', () => {
  let tenant;
  let app;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
  });

  /** Returns the function that names the groups of the organization's one member. */
  async function map(org, group_attribute) {
    const groups = {};
    for (const name of ['sales', 'staff', 'manual', 'owners'])
      groups[name] = (
        await tenant.core.ok.post(`${org.path}/groups`, { name, scopes: name === 'owners' ? ['owner'] : [] })
      ).id;
    const pairs = [
      ['Sales', 'sales'],
      ['Sales', 'staff'],
      ['Support', 'staff'],
      ['Sales', 'owners'],
    ];
    await tenant.core.ok.patch(org.path, {
      sso: { group_attribute, group_mappings: pairs.map(([value, name]) => ({ value, group_id: groups[name] })) },
    });
    return async () => {
      const [member] = await tenant.core.ok.get(`${org.path}/members`);
      await tenant.core.ok.patch(`${org.path}/members/${member.member_id}`, {
        groups: [...member.groups, groups.manual],
      });
      return Object.keys(groups)
        .filter((name) => member.groups.includes(groups[name]))
        .join(' ');
    };
  }

  it('are followed at each sign-in by OpenID Connect, unless they were left out for size', async () => {
    const { issuer, habits } = await startProvider();
    const org = await tenant.ssoOrg({ oidc: { issuer, ...CLIENT } });
    const [held, email] = [await map(org, 'groups'), org.address()];
    const signIn = async (claims, userinfo = {}) => {
      Object.assign(habits, { id_token: { sub: 'ada', email, given_name: 'Ada', ...claims }, userinfo });
      return (await app.begin({ org: org.id })).page.atApp && held();
    };
    expect(await signIn({ groups: ['Sales', 'Unmapped'] })).to.equal('sales staff');
    expect(await signIn({ _claim_names: { groups: 'src1' } })).to.equal('sales staff manual');
    expect(await signIn({}, { groups: 'Support' })).to.equal('staff manual');
    expect(await signIn({}, 503)).to.equal(false);
    expect(await signIn({})).to.equal('manual');
    await tenant.core.ok.patch(org.path, { sso: { group_attribute: 'realm_access.roles' } });
    expect(await signIn({ realm_access: { roles: ['Support'] } })).to.equal('staff manual');
  });

  it('and by SAML', async () => {
    const org = await samlOrg(tenant);
    const [held, email] = [await map(org, 'memberOf'), org.address()];
    const signIn = async (attributes) => (await attempt(app, org, { email, attributes })).page.atApp && held();
    expect(await signIn({ memberOf: ['Sales', 'Support'] })).to.equal('sales staff');
    expect(await signIn({ 'http://schemas.microsoft.com/claims/groups.link': 'https://graph.example' })).to.equal(
      'sales staff manual',
    );
    expect(await signIn({})).to.equal('manual');

    const role = 'http://schemas.microsoft.com/ws/2008/06/identity/claims/role';
    await tenant.core.ok.patch(org.path, { sso: { group_attribute: role } });
    expect(await signIn({ [role]: 'Support' })).to.equal('staff manual');
    expect(await signIn({ 'http://schemas.microsoft.com/claims/groups.link': 'https://graph.example' })).to.equal(
      'manual',
    );
  });

  it('are kept for someone who signs in first and then accepts an invitation', async () => {
    const org = await tenant.ssoOrg();
    const [held, email] = [await map(org, 'groups'), org.address()];
    const atProvider = await (await new Browser().open((await tenant.invite(org, email)).link)).submit({ email });
    await (await assertAtProvider(atProvider, { email, groups: ['Support'] })).submit({}, 'Accept invitation');
    expect(await held()).to.equal('staff');
  });

  it('are mapped only to the organization’s own groups, and never for the operators', async () => {
    const [org, other, operators] = [await tenant.org(), await tenant.org(), await tenant.superAdminOrg()];
    for (const [{ path }, home, field] of [
      [org, other, 'sso.group_mappings.0.group_id'],
      [operators, operators, 'sso.group_mappings'],
    ]) {
      const { id } = await tenant.core.ok.post(`${home.path}/groups`, { name: 'Group', scopes: [] });
      expectRefusal(
        await tenant.core.patch(path, { sso: { group_mappings: [{ value: 'a', group_id: id }] } }),
        400,
        'invalid_request',
        field,
      );
    }
  });
});
