import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { clientFor, expectError } from '../api/scim/directory.ts';
import { Browser } from '../support/browser.ts';
import { SECRET, startMuster } from '../support/muster.ts';
import { Tenant } from '../support/tenant.ts';

const fixture = (name) => fileURLToPath(new URL(`../fixtures/released/${name}`, import.meta.url));

describe('Accounts from a backup of schema 0010', () => {
  let muster;
  let tenant;
  let known;
  before(async () => {
    known = JSON.parse(await readFile(fixture('accounts.json')));
    muster = await startMuster({ env: { MUSTER_SECRET: SECRET }, backup: fixture('accounts.gz') });
    const { credentials } = known;
    tenant = new Tenant(muster, { ...credentials, issuer_url: `${muster.url}/${credentials.issuer_id}` });
  });
  after(() => muster.stop());

  async function whereMagicLinkLeads(email) {
    const browser = new Browser();
    await (await browser.open(`${tenant.issuerUrl}/sign-in`)).submit({ email, intent: 'magic_link' });
    const page = await (await browser.open((await muster.mailbox.next(email, '/magic-link')).link)).submit();
    return page.url.pathname.split('/').at(-1);
  }

  it('are no squatter’s if an event or a provider’s link shows that they once proved an address', async () => {
    expect(await whereMagicLinkLeads('verified@example.com')).to.equal('second-factor');
    expect(await whereMagicLinkLeads('linked@example.com')).to.equal('second-factor');
    expect(await whereMagicLinkLeads('squatted@example.com')).to.equal('account');
  });

  it('lose a factor that a provider may have laundered, on becoming an operator', async () => {
    expect(await whereMagicLinkLeads(known.laundered.email)).to.equal('second-factor');
    await tenant.join(await tenant.superAdminOrg(), known.laundered);
    expect(await whereMagicLinkLeads(known.laundered.email)).to.equal('account');
  });

  it('are not given to another externalId if their directory had deleted or deactivated them', async () => {
    const scim = clientFor({ base_url: `${tenant.issuerUrl}/scim/v2`, secret: known.scimToken });
    for (const userName of known.leavers)
      expectError(await scim.post('/Users', { userName, externalId: 'new' }), 409, 'uniqueness', 'an earlier account');
    const conflicts = await tenant.core.ok.get(`/organizations/${known.orgId}/sso/conflicts`);
    expect(conflicts.map((each) => each.previous_identifier)).to.deep.equal(['deleted', 'deactivated']);
  });
});
