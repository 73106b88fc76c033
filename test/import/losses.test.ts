import { readFile } from 'node:fs/promises';
import { expect } from 'chai';
import { Browser } from '../support/browser.ts';
import { unique } from '../support/tenant.ts';
import { address, HASHES, importingTenant, jsonLines, OLD_PASSWORD } from './support.ts';

const fixture = (name) => readFile(new URL(`../fixtures/import/${name}`, import.meta.url));

describe('An import, of what it cannot keep as it is,', () => {
  let tenant;
  before(async () => {
    tenant = await importingTenant();
  });

  it('reads Okta’s states, a time that means never, and an empty list of roles as they are meant', async () => {
    const rows = [
      { status: 'PASSWORD_EXPIRED' },
      { status: 'STAGED' },
      { deleted_at: '1970-01-01 00:00:00' },
      { role: 'owner', organizations: [{ name: unique('Plain'), roles: [] }] },
    ].map((fields) => ({ email: address(), ...fields }));
    expect(await tenant.import(jsonLines(...rows))).to.include({ usersCreated: 4, refused: 0 });
    const users = await Promise.all(rows.map(({ email }) => tenant.find(email)));
    expect(users.map(({ status }) => status)).to.deep.equal(['active', 'blocked', 'active', 'active']);
    expect((await tenant.core.ok.get(`/users/${users[3].id}/organizations`))[0].scopes).to.deep.equal(['member']);
  });

  it('drops the value with a warning, and keeps the person', async () => {
    const rows = [
      { picture: 'data:image/png;base64,AAAA' },
      { birthdate: '04/03/1990' },
      { nickname: 'a\0b' },
      { id: '1.2E+17' },
      { metadata: '{broken' },
      { app_metadata: 7 },
      { metadata: { big: 'x'.repeat(17_000), small: 1 } },
      { metadata: { nul: '\0', small: 1 } },
      { email_verified: 'perhaps' },
      { surname: 'One', 'last name': 'Two' },
      { organization: 'Titled', title: 'x'.repeat(500) },
      { password: 'hunter2 in clear' },
      { password_hash: HASHES.bcrypt.replace('$04$', '$20$') },
      { credentials: [{ type: 'password', secretData: '{' }] },
      { organization: '#REF!' },
      { organization: 'One', org: 'Other' },
      { organizations: 'Smith, Jones' },
    ].map((fields) => ({ email: address(), name: 'Kept', ...fields }));
    const result = await tenant.import(jsonLines(...rows));
    expect(result).to.include({ usersCreated: rows.length, refused: 0, membershipsCreated: 1 });
    expect(result.warningKinds).to.deep.equal({ value_dropped: 11, password_dropped: 3, membership_dropped: 3 });
    expect(result.remarks.join()).not.to.include('hunter2');
    expect((await tenant.find(rows[0].email)).profile).to.deep.equal({ name: 'Kept' });
    for (const { email } of rows.slice(6, 8)) expect((await tenant.find(email)).metadata).to.deep.equal({ small: 1 });

    const mended = { ...rows[11], password: HASHES.bcrypt, organization: 'Titled' };
    expect(await tenant.import(jsonLines(mended))).to.include({ usersUpdated: 1, membershipsCreated: 1 });
  });

  it('still blocks an account whose metadata has no more room', async () => {
    const { email } = await tenant.user({ password: undefined, metadata: { old: 'x'.repeat(10_000) } });
    const result = await tenant.import(jsonLines({ email, blocked: true, metadata: { more: 'x'.repeat(10_000) } }));
    expect(result.warningKinds).to.deep.equal({ value_dropped: 1 });
    expect((await tenant.find(email)).status).to.equal('blocked');
  });

  it('renames a role that is no scope, never into another role', async () => {
    const { remarks } = await tenant.import(await fixture('auth0-member-role-with-space.jsonl'));
    expect(remarks).to.deep.equal(['1 warning: has the role "Billing Admin", which becomes the scope Billing%20Admin']);
    const org = await tenant.named('initech');
    expect(org.metadata).to.deep.equal({ imported_id: 'org_AbCdEfGhIjKlMnOp' });

    const names = ['A B', 'A  B', 'A-B', 'A_B', 'A%20B', 'Sales, Admin', 'x|owner', '"owner"', 'ad\u200bmin', 'Ädmin'];
    names.push(`${'管'.repeat(40)}一`, `${'管'.repeat(40)}二`);
    const [email, unread] = [address(), address()];
    await tenant.import(
      jsonLines(
        { email, organization: 'initech', roles: names.map((name) => ({ name })), scopes: ['Site Admin'] },
        { email: unread, organization: 'initech', role: '#REF!' },
      ),
    );
    const scopes = await tenant.scopesIn(org);
    expect(scopes[email]).to.have.length(names.length + 1);
    expect(scopes[email].filter((scope) => /^(owner|admin)$/i.test(scope))).to.deep.equal([]);
    expect(scopes[unread]).to.deep.equal([]);
  });

  it('says when a slug differs from the one in the file, or was taken', async () => {
    await tenant.org({ slug: 'taken' });
    const long = 'a'.repeat(60);
    const organizations = ['Odd_Alias', 'taken', 'admin', long].map((alias) => ({ name: unique('Org'), alias }));
    const file = JSON.stringify({ realm: 'slugs', organizations: [...organizations, { name: 'Taken' }] });
    const { remarks } = await tenant.import(file);
    expect(remarks.map((remark) => remark.replace(/.* has the slug /, ''))).to.deep.equal([
      'odd-alias, not "Odd_Alias"',
      'taken-2, not "taken"',
      'admin-org, not "admin"',
      'taken-3, not "taken"',
    ]);
  });

  it('keeps a Keycloak organization’s id and attributes, and says whose password is at risk', async () => {
    const result = await tenant.import(await fixture('keycloak-realm.json'));
    expect(result.warningKinds).to.deep.equal({ password_at_risk: 1 });
    expect(result.notes.join()).to.match(/--vouch-for-addresses.*does not let people register/);
    expect((await tenant.find('kim@shop.example.com')).email_verified).to.equal(false);
    expect(await tenant.named('Kim Trading')).to.deep.include({
      slug: 'kim-trading',
      metadata: { imported_id: '22222222-2222-4222-8222-222222222222', attributes: { plan: ['gold'] } },
    });
  });

  it('gives the id to an organization that came in without one', async () => {
    const realm = (fields) => JSON.stringify({ realm: 'r', organizations: [{ name: 'Earlier', ...fields }] });
    await tenant.import(realm({}));
    await tenant.import(realm({ id: 'e1', attributes: { a: ['b'] } }), { dryRun: true });
    expect((await tenant.named('Earlier')).metadata).to.deep.equal({});
    await tenant.import(realm({ id: 'e1', attributes: { a: ['b'] } }));
    expect((await tenant.named('Earlier')).metadata).to.deep.equal({ imported_id: 'e1', attributes: { a: ['b'] } });
    await tenant.import(`email,organization_id\n${address()},c-17`);
    expect((await tenant.named('c-17')).metadata).to.deep.equal({ imported_id: 'c-17' });
  });

  it('lets a password outlast a claim of its address once that is vouched for, in a later run too', async () => {
    const [app, email, browser] = [await tenant.app(), address(), new Browser()];
    const file = jsonLines({ email, id: 1, email_verified: false, password_hash: HASHES.bcrypt });
    await tenant.import(file);
    expect(await tenant.import(file, { vouch: true })).to.include({ usersUpdated: 1, warnings: 0 });
    await (await app.begin({}, browser)).page.submit({ email, intent: 'magic_link' });
    await (await browser.open((await tenant.muster.mailbox.next(email)).link)).submit();
    await app.signIn({ email, password: OLD_PASSWORD });
  });

  it('does not let vouching put an unproven password on someone else’s proven account', async () => {
    const [shared, own] = [address(), address()];
    const unproven = { email_verified: false, password_hash: HASHES.bcrypt };
    const file = jsonLines(
      { email: shared, id: 'google|1', email_verified: true },
      { email: shared, id: 'auth0|2', ...unproven },
      { email: own, id: 'auth0|3', email_verified: false },
      { email: own, id: 'auth0|3', ...unproven },
    );
    await tenant.import(file, { vouch: true });
    expect([await tenant.storedHash(shared), await tenant.storedHash(own)]).to.deep.equal([null, HASHES.bcrypt]);
  });
});
