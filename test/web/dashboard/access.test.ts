import { expect } from 'chai';
import { CONSOLE_RIGHTS, OPERATOR_RIGHTS } from '../../../src/model/organizations/super-admin.ts';
import { pages } from '../../../src/server/routes.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant } from '../../support/muster.ts';
import { gatedPages, operatorOf, showcase, visitor } from '../../support/showcase.ts';
import { NOT_IDS, paramsOf } from '../../support/world.ts';

const SIGN_IN = 'sent to sign in';
const IN = 'let in';

// Written out here, so that a right that is loosened by mistake fails a test.
const FOR_OWNERS = /\{org\}\/(sso|scim|conflicts|domain-join|settings\/delete)/;
const CONSOLE = [
  [/^GET \/console$/, 'any operator'],
  [/\/console\/(keys|webhooks)/, 'the account’s owner'],
  [/^GET .*\/(roles|permissions)$/, 'issuers.roles:read'],
  [/\/(roles|permissions)/, 'issuers.roles:write'],
  [/^GET .*\/social-providers(\/\{provider_id\})?$/, 'issuers.social-providers:read'],
  [/\/social-providers/, 'issuers.social-providers:write'],
  [/^GET .*\/(mail-templates|\{locale\})$/, 'issuers.mail-templates:read'],
  [/\/mail-templates/, 'issuers.mail-templates:write'],
  [/\/(approve|reject|domain\/remove)$/, 'ORG_APPROVE'],
  [/\/(suspend|activate)$/, 'ORG_SUSPEND'],
  [/\/(archive|destroy)$/, 'ORG_ARCHIVE'],
  [/\/tier$|\/tiers\/|^POST .*\/tiers$/, 'TIER_MANAGE'],
  [/organizations\/new$|^POST \/console\/organizations$/, 'ORG_CREATE'],
  [/^GET .*\{org\}\/(members|access|conflicts)$/, 'issuers.organizations:read'],
  [/\{org\}\/(invitations|scopes|entitlements|sso|conflicts)/, 'issuers.organizations:write'],
  [/^POST .*\{org\}(\/branding)?$/, 'ORG_UPDATE'],
  [/^GET .*\/(organizations|tiers|\{org\}|\{org\}\/branding)$/, 'ORG_READ'],
  [/^GET .*\/(users|\{user_id\}|inspector)$/, 'issuers.users:read'],
  [/\/users/, 'issuers.users:write'],
  [/^GET .*\/(clients|\{client_id\})$/, 'issuers.clients:read'],
  [/^GET .*\/(agents|\{agent_id\})$/, 'issuers.agents:read'],
  [/\{agent_id\}\/memberships$/, 'issuers.organizations:write'],
  [/\/agents/, 'issuers.agents:write'],
  [/\/clients/, 'issuers.clients:write'],
  [/^GET .*\/events/, 'events:read'],
  [/^GET .*\/settings(\/branding|\/signing-keys)?$/, 'issuers:read'],
  [/\/settings/, 'issuers:write'],
];

describe('Every page and form of the portal and the console', () => {
  let world;
  let elsewhere;
  const callers = {};
  const tokens = new Map();
  before(async () => {
    const tenant = await newTenant();
    [world, elsewhere] = [await showcase(tenant), await showcase(await newTenant())];
    const suspend = async (org, person) => {
      await tenant.core.ok.patch(`${org.path}/members/${person.id}`, { status: 'suspended' });
      return person;
    };
    const people = {
      owner: world.owner,
      admin: await visitor(tenant, world.org, ['admin']),
      member: await visitor(tenant, world.org, ['member']),
      suspended: await suspend(world.org, await visitor(tenant, world.org, ['owner'])),
      stranger: await visitor(tenant, await tenant.org(), ['owner']),
      operator: world.operator,
      operatorAdmin: await operatorOf(tenant, ['admin']),
      operatorWithNoRight: await operatorOf(tenant, ['member', '*']),
      formerOperator: await suspend(await tenant.superAdminOrg(), await operatorOf(tenant)),
      contact: world.contact,
      nobody: { browser: new Browser() },
    };
    const rights = [...OPERATOR_RIGHTS, ...CONSOLE_RIGHTS];
    for (const right of rights) {
      people[`only ${right}`] = await operatorOf(tenant, [right]);
      const others = rights.filter((each) => each !== right && each !== right.replace(':read', ':write'));
      people[`all but ${right}`] = await operatorOf(tenant, others);
    }
    const theirs = [elsewhere.operator, elsewhere.owner, elsewhere.contact];
    const cookies = theirs.map(({ browser }) => browser.jar.getCookieStringSync(`${elsewhere.tenant.issuerUrl}/`));
    for (const [index, name] of ['foreignOperator', 'foreignOwner', 'foreignContact'].entries()) {
      people[name] = { browser: new Browser({ cookie: cookies[index] }) };
    }
    for (const [name, { browser }] of Object.entries(people)) {
      callers[name] = browser;
      tokens.set(browser, (await browser.open(`${tenant.issuerUrl}/forgot-password`)).value('csrf'));
    }
  });

  // Every form refuses the field `probe`, and does so last: naming it shows that the caller got in, and changes nothing.
  async function outcome({ method, path }, caller, { ids, fields, headers } = {}) {
    const browser = callers[caller];
    const body =
      method === 'POST' ? new URLSearchParams({ csrf: tokens.get(browser), probe: '1', ...fields }) : undefined;
    const response = await browser.request(world.urlOf(path, ids), { method, body, headers });
    const [text, location] = [await response.text(), response.headers.get('location')];
    if (location?.includes('/sign-in?')) return SIGN_IN;
    const admitted = method === 'POST' ? text.includes('probe is not a known field') : response.status < 400;
    return admitted ? IN : response.status;
  }

  function expectations({ method, path }) {
    const signedOut = { nobody: SIGN_IN, contact: SIGN_IN };
    if (path.startsWith('/portal/setup'))
      return { contact: IN, nobody: 403, foreignContact: 403, owner: 403, operator: 403 };
    if (path.startsWith('/portal/organizations/')) {
      const admin = FOR_OWNERS.test(path) ? 403 : IN;
      return {
        owner: IN,
        ...signedOut,
        foreignOwner: SIGN_IN,
        admin,
        member: 403,
        suspended: 403,
        stranger: 404,
        operator: 404,
      };
    }
    if (path.startsWith('/portal')) return { member: IN, ...signedOut, foreignOwner: SIGN_IN };
    const [, right] = CONSOLE.find(([pattern]) => pattern.test(`${method} ${path}`));
    const byRight = {
      'any operator': { operatorWithNoRight: IN },
      'the account’s owner': { operatorAdmin: 403, 'all but ORG_READ': 403 },
    }[right] ?? { operatorAdmin: IN, operatorWithNoRight: 403, [`only ${right}`]: IN, [`all but ${right}`]: 403 };
    return { operator: IN, ...signedOut, foreignOperator: SIGN_IN, owner: 403, formerOperator: 403, ...byRight };
  }

  for (const page of gatedPages) {
    it(`${page.method} ${page.path} lets in only those with the right`, async () => {
      const expected = expectations(page);
      const [insider] = Object.keys(expected);
      const actual = {};
      for (const caller of Object.keys(expected)) actual[caller] = await outcome(page, caller);
      expect(actual).to.deep.equal(expected);

      for (const name of paramsOf(page).filter((each) => !NOT_IDS.includes(each))) {
        const ids = { [name]: name === 'domain' ? 'other.example' : elsewhere.idsFor(page.path)[name] };
        expect(await outcome(page, insider, { ids }), `a foreign ${name}`).to.equal(404);
      }
      if (page.method !== 'POST') return;
      const forgeries = [
        { fields: { csrf: '' } },
        { fields: { csrf: tokens.get(callers.stranger) } },
        { headers: { origin: 'https://evil.test' } },
      ];
      for (const forgery of forgeries)
        expect(await outcome(page, insider, forgery), JSON.stringify(forgery)).to.equal(403);
    });
  }

  it('stands behind a gate, but for those that a one-time link or code opens', async () => {
    const open = pages.filter(
      ({ path }) => /^\/(portal|console)/.test(path) && !gatedPages.some((page) => page.path === path),
    );
    const outcomes = {};
    for (const page of open) outcomes[`${page.method} ${page.path}`] = await outcome(page, 'operator');
    expect(outcomes).to.deep.equal({
      'GET /portal/setup': 410,
      'POST /portal/setup': 410,
      'GET /console/welcome': 410,
      'POST /console/welcome': 410,
      'GET /console/trial': 400,
    });
    for (const page of open.filter(({ method }) => method === 'POST'))
      expect(await outcome(page, 'operator', { fields: { csrf: '' } })).to.equal(403);
  });

  it('keeps one organization’s owner from the records of another of theirs, by way of the first’s path', async () => {
    const org = (await world.tenant.orgOf(world.owner, {}, { scopes: ['owner'] })).id;
    const inner = gatedPages.filter(({ path }) => /^\/portal\/organizations\/\{org\}.*\{/.test(path));
    expect(inner.length).to.be.above(15);
    for (const page of inner) expect(await outcome(page, 'owner', { ids: { org } }), page.path).to.equal(404);
  });

  it('keeps the account’s keys and webhooks from the owners of a later issuer', async () => {
    const sibling = await world.tenant.sibling();
    const operator = await operatorOf(sibling);
    const home = await operator.console();
    expect(home.text).to.include('Users').and.not.include('Webhooks').and.not.include('Management keys');
    for (const path of ['/keys', '/keys/new', '/webhooks', `/webhooks/${world.idsFor('/console').webhook_id}`])
      expect((await operator.console(path)).status, path).to.equal(403);
    expect((await operator.console('/events')).rows.join())
      .to.include('issuer.created')
      .and.not.include('api-key.created')
      .and.not.include('Acme');
  });
});
