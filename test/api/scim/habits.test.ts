import { expect } from 'chai';
import { DAY, moveClock, now } from '../../../src/platform/clock.ts';
import { visitor } from '../../support/showcase.ts';
import { clientFor, expectError, newDirectory, patchOf, replace, scimTenant } from './directory.ts';

const OBJECT_ID = '0123456789abcdef0123456789abcdef';

describe('A real directory', () => {
  let tenant;
  let app;
  let scim;
  before(async () => {
    ({ tenant, app } = await scimTenant());
  });
  beforeEach(async () => {
    scim = await newDirectory(tenant);
  });

  it('may have a base URL that ends in a slash', async () => {
    const slashed = clientFor({ ...scim.token, base_url: `${scim.token.base_url}/` });
    const { id, meta } = await slashed.ok.post('/Users', { userName: scim.address() });
    expect(meta.location).to.equal(`${scim.token.base_url}/Users/${id}`);
    expect((await slashed.ok.get('/Users/?count=1')).Resources[0].id).to.equal(id);
  });

  it('sees the parts of the name of someone who came by single sign-on', async () => {
    const org = await tenant.ssoOrg();
    const { sub } = (await app.signInBySso(org.address(), { given_name: 'Ada', family_name: 'King' })).claims();
    const directory = await newDirectory(tenant, {}, org);
    expect((await directory.ok.get(`/Users/${sub}`)).name).to.deep.equal({ givenName: 'Ada', familyName: 'King' });
    expect(await directory.find('/Users', 'name.familyName eq "king"')).to.deep.equal([sub]);
  });

  describe('that marks a deleted user’s name, as Entra ID does,', () => {
    for (const externalId of [undefined, 'ada']) {
      for (const order of ['together', 'first', 'last']) {
        it(`moves no account, and can make them again (renaming ${order}, externalId ${externalId})`, async () => {
          const email = `ada@${scim.domain}`;
          const emails = order === 'together' ? [{ value: email, type: 'work' }] : undefined;
          const user = await scim.user({ userName: email, externalId, emails });
          const rename = { op: 'Replace', path: 'userName', value: OBJECT_ID + email };
          const leave = { op: 'Replace', path: 'active', value: 'False' };
          const requests = { together: [[rename, leave]], first: [[rename], [leave]], last: [[leave], [rename]] }[
            order
          ];
          for (const operations of requests) await scim.ok.patch(`/Users/${user.id}`, patchOf(...operations));
          expect([(await scim.account(user)).email, (await scim.member(user)).status]).to.deep.equal([
            email,
            'suspended',
          ]);
          expect(await scim.user({ userName: email, externalId })).to.include({ id: user.id, active: true });
        });
      }
    }

    it('makes no account of the mark', async () => {
      expectError(await scim.post('/Users', { userName: `${OBJECT_ID}ada@${scim.domain}` }), 400, 'invalidValue');
    });
  });

  it('may send an operation for each of thousands of members, as authentik does', async () => {
    const [group, user] = [await scim.group(), await scim.user()];
    const ids = [...Array.from({ length: 4999 }, (_, index) => `usr_${index}`), user.id];
    await scim.ok.patch(
      `/Groups/${group.id}`,
      patchOf(...ids.map((value) => ({ op: 'add', path: 'members', value: [{ value }] }))),
    );
    expect((await scim.member(user)).groups).to.deep.equal([group.id]);
  });

  it('has its refused requests shown in the portal, to its own organization', async () => {
    const expiring = await tenant.core.ok.post(`${scim.org.path}/scim-tokens`, {
      name: 'Old',
      expires_at: now() + DAY,
    });
    moveClock(DAY);
    await scim.post('/Users', { userName: '<b>ada</b>@elsewhere.example', password: 'never shown' });
    await scim.patch('/Users/usr_gone', replace('active', false));
    await scim.get('/Users/usr_probe');
    await clientFor(expiring).get('/Users');
    await clientFor({ ...scim.token, secret: 'wrong' }).get('/Groups');
    const failuresOf = async (org) => {
      const { browser } = await visitor(tenant, org, ['owner']);
      const page = await browser.open(`${tenant.issuerUrl}/portal/organizations/${org.id}/scim`);
      return page.dom.querySelectorAll('.failure').map(({ text }) => text);
    };
    const failures = await failuresOf(scim.org);
    expect(failures).to.have.length(3);
    for (const words of [
      /POST \/Users400: "<b>ada.*verified/,
      /PATCH \/Users\/usr_gone404/,
      /GET \/Users401.*Old.*expired/,
    ])
      expect(failures.join('\n')).to.match(words);
    expect(await failuresOf(await tenant.org())).to.deep.equal([]);
  });
});
