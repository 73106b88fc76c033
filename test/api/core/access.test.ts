import { expect } from 'chai';
import { KEY_SCOPES } from '../../../src/model/api-keys/rights.ts';
import { routes } from '../../../src/server/routes.ts';
import { basic, call } from '../../support/api.ts';
import { newTenant } from '../../support/muster.ts';
import { fill, furnish, NOT_IDS, PROBE, paramsOf } from '../../support/world.ts';

// What an id is looked up within. An id from outside that must find nothing.
const WITHIN_ACCOUNT = ['account_id', 'issuer_id', 'webhook_id', 'management_key_id'];
const WITHIN_ISSUER = ['org_id', 'user_id', 'client_id', 'agent_id', 'provider_id', 'permission_id', 'shared_role_id'];

describe('Every route that takes a management key', () => {
  const keyed = routes.filter(({ path }) => path.startsWith('/v1/'));
  let tenant;
  let worlds;
  before(async () => {
    tenant = await newTenant();
    worlds = {
      own: await furnish(tenant),
      'another organization, user or webhook': await furnish(tenant),
      'another issuer': await furnish(await tenant.sibling()),
      'another account': await furnish(await newTenant()),
    };
  });

  it('is under this test, as is every other route under one like it', () => {
    const others = routes.filter((route) => !keyed.includes(route)).map(({ path }) => path);
    expect(others.filter((path) => !path.includes('/api/'))).to.deep.equal(['/{issuer_id}/keyinfo']);
  });

  for (const route of keyed) {
    it(`${route.method} ${route.path.replace(/.*\{issuer_id\}\//, '…/')} refuses all but its own`, async () => {
      const own = worlds.own.idsFor(route);
      const statusOf = async (authorization, ids = own, query = '') => {
        const headers = authorization ? { authorization } : {};
        return (await call(tenant.muster.url, route.method, fill(route.path, ids) + query, { headers })).status;
      };
      const needsScope = route.right !== 'any key';
      const least = await tenant.withKey([needsScope ? route.right : 'events:read']);
      expect(
        await statusOf(least.authorization, own, PROBE),
        'a key with just the scope gets as far as validation',
      ).to.equal(400);

      expect(await statusOf(undefined), 'no credential').to.equal(401);
      expect(await statusOf(basic(tenant.credentials.key_id, 'wrong')), 'a wrong secret').to.equal(401);
      expect(await statusOf(worlds.own.organizationKey), 'an organization’s key').to.equal(401);
      expect(await statusOf(`Bearer ${worlds.own.accessToken}`), 'a user’s token').to.equal(401);
      if (!needsScope) return;

      const granting = ['*', route.right, route.right.replace(':read', ':write')];
      const lacking = await tenant.withKey(KEY_SCOPES.filter((scope) => !granting.includes(scope)));
      expect(await statusOf(lacking.authorization), 'every scope but its own').to.equal(403);
      expect(await statusOf(worlds['another account'].tenant.authorization), 'another account’s key').to.equal(404);

      for (const name of paramsOf(route).filter((each) => !NOT_IDS.includes(each))) {
        const outside = { key_id: 'management_key_id', role_id: 'shared_role_id' };
        const kind = (!route.path.includes('{org_id}') && outside[name]) || name;
        const outsiders = WITHIN_ACCOUNT.includes(kind) ? 1 : WITHIN_ISSUER.includes(kind) ? 2 : 3;
        for (const [whose, world] of Object.entries(worlds).slice(-outsiders)) {
          const ids = { ...own, [name]: world.idsFor(route)[name] };
          expect(await statusOf(tenant.authorization, ids), `the ${name} of ${whose}`).to.equal(404);
        }
      }
    });
  }

  it('opens /keyinfo only to a key of one of that issuer’s organizations', async () => {
    const statusOf = async (authorization) =>
      (await call(tenant.muster.url, 'GET', `/${tenant.issuerId}/keyinfo`, { headers: { authorization } })).status;
    expect(await statusOf(worlds.own.organizationKey)).to.equal(200);
    for (const authorization of [
      '',
      tenant.authorization,
      worlds['another issuer'].organizationKey,
      worlds['another account'].organizationKey,
    ]) {
      expect(await statusOf(authorization)).to.equal(401);
    }
  });

  describe('that changes an object', () => {
    for (const route of keyed.filter(({ method }) => ['PATCH', 'PUT', 'DELETE'].includes(method))) {
      it(`${route.name} honours If-Match`, async () => {
        const headers = { authorization: tenant.authorization, 'if-match': '"1"' };
        const response = await call(tenant.muster.url, route.method, fill(route.path, worlds.own.idsFor(route)), {
          headers,
          body: route.name === 'putMailTemplate' ? { subject: 'a', text: 'b', html: 'c' } : undefined,
        });
        expect(response.status).to.equal(412);
        expect(response.body.currentETag).to.match(/^"\d{13}"$/);
      });
    }
  });
});
