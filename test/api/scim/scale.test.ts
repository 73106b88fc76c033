import { expect } from 'chai';
import { onPostgres } from '../../support/muster.ts';
import { eventually, times } from '../../support/wait.ts';
import { expectError, newDirectory, patchOf, refs, replace, where } from './directory.ts';

const SIZE = 5002;

describe('A directory on PostgreSQL', () => {
  const newTenant = onPostgres();
  let tenant;
  let db;
  before(async () => {
    tenant = await newTenant();
    db = tenant.muster.platform.db;
  });

  const tally = (responses) => responses.map(({ status }) => status).sort();

  describe('that sends requests at once', () => {
    it('makes one user of many copies, and gives the last seat to one', async () => {
      const scim = await newDirectory(tenant, { max_members: 2 });
      const same = scim.address();
      for (const name of [() => same, scim.address]) {
        expect(tally(await times(6, () => scim.post('/Users', { userName: name() })))).to.deep.equal([
          201,
          ...Array(5).fill(409),
        ]);
      }
    });

    it('loses none of their changes', async () => {
      const scim = await newDirectory(tenant);
      const [user, groups] = [await scim.user(), await times(5, () => scim.group())];
      await times(5, (index) =>
        Promise.all([
          scim.ok.patch(`/Users/${user.id}`, patchOf({ op: 'add', path: 'ims', value: [{ value: `${index}` }] })),
          scim.ok.patch(`/Groups/${groups[index].id}`, replace('members', refs(user))),
        ]),
      );
      const { ims, groups: held } = await scim.ok.get(`/Users/${user.id}`);
      expect([ims.length, held.length]).to.deep.equal([5, 5]);
    });

    it('leaves connections for others while they wait, and none passes a revocation', async () => {
      const scim = await newDirectory(tenant);
      await scim.ok.get('/Users');
      const holder = await db.transaction();
      let answers;
      try {
        await holder('organizations').where({ id: scim.org.id }).forNoKeyUpdate();
        let refused;
        answers = times(53, async () => {
          refused = await scim.post('/Users', { userName: scim.address() });
          return refused;
        });
        expectError(await eventually(() => refused), 429);
        await tenant.org();
        await holder('scim_tokens').where({ id: scim.token.id }).delete();
      } finally {
        await holder.commit();
      }
      expect(tally(await answers)).to.deep.equal([...Array(52).fill(401), 429]);
    });
  });

  describe('with thousands of users in a group', () => {
    let scim;
    let group;
    let user;
    before(async () => {
      scim = await newDirectory(tenant);
      user = await scim.user({ externalId: 'the-one', emails: [{ type: 'work', value: scim.address() }] });
      group = await scim.group({ members: refs(user) });
      const copy = (table, key, changes) =>
        db.raw(
          `INSERT INTO ${table} SELECT copy.* FROM ${table} t, generate_series(1, ${SIZE - 1}) n,
             LATERAL (SELECT 'usr_' || lpad(n::text, 25, '0') AS id, n || '@${scim.domain}' AS email) made,
             jsonb_populate_record(t, jsonb_build_object(${changes})) copy WHERE t.${key} = ?`,
          [user.id],
        );
      await copy('users', 'id', `'id', made.id, 'email', made.email`);
      await copy(
        'memberships',
        'member_id',
        `'member_id', made.id, 'user_id', made.id, 'directory_name', made.email, 'directory_emails', ARRAY[made.email],
         'directory', jsonb_build_object('userName', made.email, 'externalId', n::text)`,
      );
      await db.raw('ANALYZE users, memberships');
    });

    // Runs a request's reads again under EXPLAIN, and returns the most rows that any step of them touched.
    async function rowsTouchedBy(request) {
      const reads = [];
      const note = ({ sql, bindings }) => /^select.*memberships/s.test(sql) && reads.push([sql, bindings]);
      db.on('query', note);
      await request().finally(() => db.off('query', note));
      expect(reads).not.to.be.empty;
      const most = (step) =>
        Math.max(
          (step['Actual Rows'] + (step['Rows Removed by Filter'] ?? 0)) * step['Actual Loops'],
          ...(step.Plans ?? []).map(most),
        );
      const plans = await Promise.all(
        reads.map(([sql, bindings]) =>
          db.raw(
            `EXPLAIN (ANALYZE, FORMAT JSON) ${sql.replace(/\$(\d+)/g, ':p$1')}`,
            Object.fromEntries(bindings.map((value, index) => [`p${index + 1}`, value])),
          ),
        ),
      );
      return Math.max(...plans.map(({ rows }) => most(rows[0]['QUERY PLAN'][0].Plan)));
    }

    it('looks one up, and moves one in or out, without reading the rest', async () => {
      const find = (path, filter) => async () =>
        expect((await scim.ok.get(`${path}${where(filter)}&excludedAttributes=members`)).totalResults).to.equal(1);
      const change = (op) => () =>
        scim.ok.patch(`/Groups/${group.id}`, patchOf({ op, path: 'members', value: refs(user) }));
      for (const [name, request] of Object.entries({
        userName: find('/Users', `userName eq "${user.userName.toUpperCase()}"`),
        externalId: find('/Users', 'externalId eq "the-one"'),
        emails: find('/Users', `emails[type eq "work"].value eq "${user.emails[0].value}"`),
        members: find('/Groups', `id eq "${group.id}" and members eq "${user.id}"`),
        remove: change('remove'),
        add: change('add'),
      })) {
        expect(await rowsTouchedBy(request), name).to.be.below(100);
      }
      expect(await rowsTouchedBy(() => scim.ok.get(`/Users${where('title pr')}`))).to.be.at.least(SIZE);
    });

    it('gives pages of 200 at most, lists all the members, and refuses to change more than 5,000 at once', async () => {
      expect(await scim.ok.get('/Users?count=1000')).to.include({ totalResults: SIZE, itemsPerPage: 200 });
      expectError(await scim.patch(`/Groups/${group.id}`, replace('members', refs(user))), 400, 'tooMany', '5000');
      const { members } = await scim.ok.get(`/Groups/${group.id}`);
      expect(members).to.have.lengthOf(SIZE);
      await scim.ok.patch(`/Groups/${group.id}`, replace('members', members.slice(1)));
      expect(await scim.find('/Users', 'not (groups pr)')).to.deep.equal([members[0].value]);
    });

    it('takes someone out of a group beside more newcomers than it may add', async () => {
      const { id } = await scim.group({ members: refs(user) });
      const others = await db('memberships').where({ org_id: scim.org.id }).whereNot({ member_id: user.id });
      const crowd = replace('members', refs(...others.map(({ member_id }) => ({ id: member_id }))));
      await scim.ok.patch(`/Groups/${id}`, crowd);
      expect((await scim.ok.get(`/Groups/${id}`)).members).to.deep.equal([]);
      expectError(await scim.patch(`/Groups/${id}`, crowd), 400, 'tooMany', '5000');
    });

    it('moves many with a few statements, and an event and a signal for each', async () => {
      const admins = await tenant.core.ok.post(`${scim.org.path}/groups`, { name: 'Admins', scopes: ['admin'] });
      const ids = await db('memberships').where({ org_id: scim.org.id }).limit(1001).pluck('member_id');
      const written = async (table) => Number((await db(table).where({ org_id: scim.org.id }).count())[0].count);
      for (const members of [ids.map((value) => ({ value })), []]) {
        const before = [await written('events'), await written('signals')];
        let statements = 0;
        const note = ({ sql }) => /INTO events|invitations|memberships/.test(sql) && statements++;
        db.on('query', note);
        await scim.ok.patch(`/Groups/${admins.id}`, replace('members', members)).finally(() => db.off('query', note));
        expect(statements).to.be.within(3, 30);
        expect([await written('events'), await written('signals')]).to.deep.equal(before.map((n) => n + ids.length));
      }
    });
  });
});
