import { expect } from 'chai';
import { onPostgres } from '../support/muster.ts';
import { unique } from '../support/tenant.ts';
import { times } from '../support/wait.ts';
import { address, importingTenant, jsonLines } from './support.ts';

describe('An import, of organizations,', () => {
  let tenant;
  let core;
  before(async () => {
    tenant = await importingTenant();
    core = tenant.core;
  });

  it('finds an organization by name, slug or id, in its own issuer only', async () => {
    const org = await tenant.org({ slug: unique('slug'), default_member_scopes: ['reader'] });
    const foreign = await (await tenant.sibling()).org();
    const names = [org.name.toUpperCase(), org.slug, org.id, foreign.id, foreign.name];
    const result = await tenant.import(jsonLines(...names.map((organization) => ({ email: address(), organization }))));
    expect(Object.values(await tenant.scopesIn(org))).to.deep.equal([['reader'], ['reader'], ['reader']]);
    expect(result.remarks).to.deep.equal([
      '4 refused: organization is an id that this issuer does not have; give its name (only the membership is refused)',
    ]);
    expect((await tenant.named(foreign.name)).id).not.to.equal(foreign.id);
  });

  it('keeps organizations apart whose names give the same slug', async () => {
    for (const [batchSize, word] of [
      [1, 'one'],
      [9, 'two'],
    ]) {
      const rows = [`Café-${word}`, `cafe-${word}`].map((organization) => ({ email: address(), organization }));
      expect(await tenant.import(jsonLines(...rows), { batchSize })).to.include({ organizationsCreated: 2 });
      expect((await tenant.named(`cafe-${word}`)).slug).to.equal(`cafe-${word}-2`);
    }
  });

  it('does not merge two organizations of one name that the file tells apart by id', async () => {
    for (const batchSize of [1, 9]) {
      const organization = unique('Twin');
      const rows = [17, 42, 17].map((organization_id) => ({ email: address(), organization, organization_id }));
      for (const _ of ['first run', 'second run']) {
        expect((await tenant.import(jsonLines(...rows), { batchSize })).remarks).to.deep.equal([
          '2 refused: organization has the name of one with another id; give each a name of its own (only the membership is refused)',
        ]);
      }
      const org = await tenant.named(organization);
      expect(await tenant.scopesIn(org)).to.have.keys(rows[0].email, rows[2].email);
      expect(org.metadata).to.deep.equal({ imported_id: '17' });
    }
  });

  it('goes by an id of this issuer that stands beside a name, unless the name is another’s', async () => {
    const [org, other] = [await tenant.org(), await tenant.org()];
    const names = [unique('Former name'), other.name];
    const rows = names.map((organization) => ({ email: address(), organization, organization_id: org.id }));
    expect(await tenant.import(jsonLines(...rows))).to.include({ organizationsCreated: 0, refused: 1 });
    expect(await tenant.scopesIn(org)).to.have.keys(rows[0].email);
  });

  it('warns when a name belongs to an organization that a user founded', async () => {
    const org = await tenant.org({ created_by_user_id: (await tenant.user({ password: undefined })).id });
    const { remarks } = await tenant.import(jsonLines({ email: address(), organization: org.name }));
    expect(remarks.join()).to.include(`is taken to be ${org.id}, which was founded by`);
  });

  it('refuses a place in a full, archived or super-admin organization, and imports the rest of the row', async () => {
    const [full, archived] = [await tenant.org({ max_members: 1 }), await tenant.org()];
    await tenant.admin.ok.post(`/organizations/${archived.id}/archive`, {});
    const rows = [[full.name], ['Has room', full.name], [archived.name], ['super-admin'], ['Muster operators'], []].map(
      (organizations) => ({ email: address(), organizations }),
    );
    const result = await tenant.import(jsonLines(...rows));
    expect(result.remarks).to.deep.equal([
      '2 refused: The organization has reached max_members (1) (only the membership is refused)',
      '3 refused: The organization is archived (only the membership is refused)',
      ...[4, 5].map(
        (line) =>
          `${line} refused: Nobody joins the super-admin organization in bulk. Use "muster operators add" (only the membership is refused)`,
      ),
    ]);
    expect(result).to.include({ usersCreated: 6, organizationsCreated: 1, membershipsCreated: 2, refused: 4 });
    await core.ok.patch(full.path, { max_members: 2 });
    expect(await tenant.import(jsonLines(...rows))).to.include({
      usersCreated: 0,
      membershipsCreated: 1,
      unchanged: 2,
    });
  });
});

describe('An import on PostgreSQL', () => {
  const newTenant = onPostgres();

  it('shares seats and addresses with another import and with the API', async () => {
    const tenant = await importingTenant(newTenant);
    const org = await tenant.org({ max_members: 12 });
    const others = await times(6, () => tenant.user({ password: undefined }));
    const rows = Array.from({ length: 12 }, () => ({ email: address(), organization: org.name }));
    await Promise.all([
      ...[rows, rows.toReversed()].map((each) => tenant.import(jsonLines(...each), { batchSize: 2 })),
      ...others.map(({ id }) => tenant.core.post(`${org.path}/members`, { member_id: id })),
      ...rows.map(({ email }) => tenant.core.post('/users', { email })),
    ]);
    expect(Object.keys(await tenant.scopesIn(org))).to.have.length(12);
    expect((await tenant.core.ok.get(org.path)).member_count).to.equal(12);
    expect(await tenant.core.ok.get('/users')).to.have.length(18);
  });
});
