import { expect } from 'chai';
import { OPERATOR_RIGHTS } from '../../../src/model/organizations/super-admin.ts';
import { routes } from '../../../src/server/routes.ts';
import { call } from '../../support/api.ts';
import { newTenant } from '../../support/muster.ts';
import { fill, furnish, PROBE, paramsOf } from '../../support/world.ts';

const IN = 400;
const API = 'https://api.example.test/';

// Written out here, so that a route whose right is loosened by mistake fails a test.
const FOR_ANY_MEMBER = [
  'getOwnOrganization',
  'listColleagues',
  'removeColleague',
  'listServices',
  'getService',
  'activateOrganization',
];
const FOR_OWNERS = [
  'deleteOwnOrganization',
  'transferOwnership',
  ...['get', 'put', 'patch'].map((verb) => `${verb}OwnGroupMappings`),
];

describe('Every route of the self-service and Admin APIs', () => {
  let tenant;
  let world;
  let others;
  const callers = {};
  before(async () => {
    tenant = await newTenant();
    world = await furnish(tenant);
    others = [await furnish(tenant), await furnish(await tenant.sibling())];
    const { org, owner } = world;
    const suspended = await tenant.person(org, ['owner']);
    await tenant.core.ok.patch(`${org.path}/members/${suspended.id}`, { status: 'suspended' });
    const elsewhere = await tenant.orgOf(owner);
    const thirdParty = await tenant.app({ first_party: false, scopes: ['organizations:manage'] });
    const consented = async (scope) => {
      const { page, redeem } = await thirdParty.authorize(owner, { scope, prompt: 'consent' });
      return redeem(await page.submit());
    };
    const operator = await tenant.operator();
    const formerOperator = await tenant.operator();
    await tenant.core.ok.patch(`${(await tenant.superAdminOrg()).path}/members/${formerOperator.id}`, {
      status: 'suspended',
    });
    await tenant.join(elsewhere, operator);
    const adminScope = { scope: 'openid muster:admin' };
    const apiApp = await tenant.app({ resources: [API], scopes: ['muster:admin'] });
    const agent = await tenant.agent({ scopes: ['muster:admin'] });
    await tenant.join(org, agent, { scopes: ['owner'] });
    for (const [name, credential] of Object.entries({
      owner: owner.tokens,
      ownerByCookie: owner.browser,
      admin: (await tenant.person(org, ['admin'])).tokens,
      member: (await tenant.person(org, ['member'])).tokens,
      suspended: suspended.tokens,
      stranger: (await tenant.person(others[0].org, ['owner'], adminScope)).tokens,
      thirdParty: await consented('openid'),
      thirdPartyWithScope: await consented('openid organizations:manage'),
      pinnedHere: await owner.app.signIn(owner, { org: org.id }),
      pinnedElsewhere: await owner.app.signIn(owner, { org: elsewhere.id }),
      switchedElsewhere: await owner.app.refresh(await owner.app.signIn(owner), { org: elsewhere.id }),
      allowlistedElsewhere: await (
        await tenant.app({ organizations: { mode: 'allowlist', ids: [elsewhere.id] } })
      ).signIn(owner),
      otherResource: await apiApp.signIn(operator, { ...adminScope, resource: API }),
      otherIssuer: (await others[1].tenant.operator()).tokens,
      idToken: { access_token: owner.tokens.id_token },
      agent: await agent.clientCredentials(),
      operator: operator.tokens,
      operatorByCookie: operator.browser,
      operatorWithoutScope: await operator.app.signIn(operator),
      operatorPinnedElsewhere: await operator.app.signIn(operator, { ...adminScope, org: elsewhere.id }),
      formerOperator: formerOperator.tokens,
    })) {
      callers[name] = tenant.apiFor(credential).headers;
    }
    for (const right of OPERATOR_RIGHTS) {
      callers[`only ${right}`] = (await tenant.operator([right])).api.headers;
      callers[`all but ${right}`] = (
        await tenant.operator(OPERATOR_RIGHTS.filter((each) => each !== right))
      ).api.headers;
    }
    Object.assign(callers, {
      nobody: {},
      key: { authorization: tenant.authorization },
      keyWithoutScope: {
        authorization: (await tenant.withKey(['issuers.users:write', 'issuers:write'])).authorization,
      },
      readingKey: { authorization: (await tenant.withKey(['issuers.organizations:read'])).authorization },
      otherAccountsKey: { authorization: (await newTenant()).authorization },
      organizationKey: { authorization: world.organizationKey },
      forgedCookie: { ...callers.ownerByCookie, origin: 'https://evil.test' },
      forgedOperatorCookie: { ...callers.operatorByCookie, 'sec-fetch-site': 'same-site' },
    });
  });

  const statusOf = async (route, caller, ids = world.idsFor(route)) =>
    (await call(tenant.muster.url, route.method, fill(route.path, ids) + PROBE, { headers: callers[caller] })).status;

  async function check(route, insider, expected) {
    const actual = {};
    for (const caller of Object.keys(expected)) actual[caller] = await statusOf(route, caller);
    expect(actual).to.deep.equal(expected);
    for (const name of paramsOf(route).slice(1)) {
      for (const other of insider === 'operator' ? others.slice(1) : others) {
        const ids = { ...world.idsFor(route), [name]: other.idsFor(route)[name] };
        expect(await statusOf(route, insider, ids), `a foreign ${name}`).to.equal(404);
      }
    }
  }

  const NEVER = {
    nobody: 401,
    otherResource: 401,
    otherIssuer: 401,
    idToken: 401,
    organizationKey: 401,
    agent: 403,
    thirdParty: 403,
  };

  for (const route of routes.filter(({ path }) => path.includes('/api/'))) {
    const reads = route.method === 'GET';
    it(`${route.method} ${route.path.replace('/{issuer_id}', '')} lets in only those with the right`, () => {
      if (route.path.includes('/api/admin/')) {
        return check(route, 'operator', {
          ...NEVER,
          ...Object.fromEntries(
            ['operator', 'operatorByCookie', 'key', `only ${route.right}`].map((name) => [name, IN]),
          ),
          ...Object.fromEntries(
            [
              'owner',
              'ownerByCookie',
              'stranger',
              'operatorWithoutScope',
              'operatorPinnedElsewhere',
              'formerOperator',
              'keyWithoutScope',
              `all but ${route.right}`,
            ].map((name) => [name, 403]),
          ),
          readingKey: reads ? IN : 403,
          forgedOperatorCookie: reads ? IN : 403,
          otherAccountsKey: 404,
        });
      }
      const within = (status) => (route.path.includes('{org}') ? status : IN);
      return check(route, 'owner', {
        ...NEVER,
        ...Object.fromEntries(
          ['owner', 'ownerByCookie', 'pinnedHere', 'thirdPartyWithScope'].map((name) => [name, IN]),
        ),
        ...Object.fromEntries(
          ['stranger', 'operator', 'pinnedElsewhere', 'switchedElsewhere', 'allowlistedElsewhere'].map((name) => [
            name,
            within(404),
          ]),
        ),
        admin: within(FOR_OWNERS.includes(route.name) ? 403 : IN),
        member: within(FOR_ANY_MEMBER.includes(route.name) ? IN : 403),
        suspended: within(403),
        forgedCookie: reads ? IN : 403,
        key: 401,
      });
    });
  }
});
