import { expect } from 'chai';
import { HOUR, MINUTE, moveClock, now } from '../../../src/platform/clock.ts';
import { RateLimits } from '../../../src/platform/rate-limits.ts';
import { expectRefusal } from '../../support/api.ts';
import { unique } from '../../support/tenant.ts';
import { clientFor, expectError, newDirectory, scimTenant } from './directory.ts';

describe('A SCIM token', () => {
  let tenant;
  let org;
  before(async () => {
    ({ tenant } = await scimTenant());
  });
  beforeEach(async () => {
    org = await tenant.org();
  });

  const create = (fields) => tenant.core.ok.post(`${org.path}/scim-tokens`, fields);
  const read = ({ id }) => tenant.core.ok.get(`${org.path}/scim-tokens/${id}`);
  const use = (token) => clientFor(token).get('/Users');

  it('needs no field, is shown once, and is stored only as a hash', async () => {
    const { secret, ...token } = await create();
    expect(token).to.include({ base_url: `${tenant.issuerUrl}/scim/v2`, org_id: org.id, last_used_at: null });
    expect(await tenant.core.ok.get(`${org.path}/scim-tokens`)).to.deep.equal([token]);
    const [row] = await tenant.muster.platform.db('scim_tokens').where({ id: token.id });
    const events = await tenant.events({ org_id: org.id, event_types: 'organization.scim.*' });
    expect(events.map(({ data }) => data)).to.deep.equal([token]);
    expect(Object.values(row).join(' ')).not.to.include(secret);
  });

  it('records when it was last used', async () => {
    const token = await create();
    for (const _ of [1, 2]) {
      const before = now();
      await use(token);
      expect((await read(token)).last_used_at).to.be.within(before, now());
      moveClock(MINUTE);
    }
  });

  it('stops at once when it is revoked or expires, or its organization is deleted', async () => {
    const [revoked, expiring, lasting] = [await create(), await create({ expires_at: now() + HOUR }), await create()];
    const statuses = async () => [
      (await use(revoked)).status,
      (await use(expiring)).status,
      (await use(lasting)).status,
    ];
    expect(await statuses()).to.deep.equal([200, 200, 200]);
    await tenant.core.ok.delete(`${org.path}/scim-tokens/${revoked.id}`);
    expect(await statuses()).to.deep.equal([401, 200, 200]);
    moveClock(HOUR);
    expect(await statuses()).to.deep.equal([401, 401, 200]);
    await tenant.core.ok.delete(org.path);
    expect(await statuses()).to.deep.equal([401, 401, 401]);
    expect(await tenant.eventTypes({ org_id: org.id })).to.include('organization.scim.token_deleted');
  });

  it('is the only credential that SCIM takes, and opens nothing else', async () => {
    const token = await create();
    const key = await tenant.core.ok.post(`${org.path}/api-keys`, {});
    const { access_token } = await (await tenant.agent({ scopes: ['read'] })).clientCredentials();
    for (const authorization of [
      '',
      'Bearer',
      `Bearer ${key.secret}`,
      `Bearer ${access_token}`,
      `DPoP ${token.secret}`,
      tenant.authorization,
    ]) {
      const refused = await clientFor(token).get('/Users', undefined, { authorization });
      expectError(refused, 401);
      expect(refused.headers.get('www-authenticate')).to.match(/^Bearer/);
    }
    expectError(await use({ ...token, base_url: `${(await tenant.sibling()).issuerUrl}/scim/v2` }), 401);
    expect((await tenant.apiFor({ access_token: token.secret }).get('/organizations')).status).to.equal(401);
  });

  it('works at its own organization’s custom domain, and at no other', async () => {
    const domain = `${unique('auth')}.example`;
    const custom_domain = { domain, token: '', verified: true, approved: true };
    await tenant.muster.platform.db('organizations').where({ id: org.id }).update({ custom_domain });
    const base_url = `http://${domain}:${tenant.muster.port}/scim/v2`;
    expect((await use({ ...(await create()), base_url })).status).to.equal(200);
    org = await tenant.org();
    expectError(await use({ ...(await create()), base_url }), 401);
  });

  it('is refused for the super-admin organization, an archived one, a past expiry, and past ten', async () => {
    const post = ({ path }, fields) => tenant.core.post(`${path}/scim-tokens`, fields);
    expectRefusal(await post(await tenant.superAdminOrg()), 400, 'invalid_request');
    expectRefusal(await post(org, { expires_at: 1 }), 400, 'invalid_request', 'expires_at');
    const first = await create();
    for (let count = 1; count < 10; count++) await create();
    expectRefusal(await post(org), 409, 'conflict');
    await tenant.core.ok.delete(`${org.path}/scim-tokens/${first.id}`);
    await tenant.admin.ok.post(`${org.path}/archive`);
    expectRefusal(await post(org), 409, 'conflict');
  });

  it('shares a rate limit with the organization’s other tokens, and no one else', async () => {
    const [first, second, other] = [await create(), await create(), await newDirectory(tenant)];
    const { platform } = tenant.muster;
    const { limits } = platform;
    // Three a minute for a directory, set here to spare a restart.
    platform.limits = new RateLimits(0.0005, undefined, 'test');
    try {
      for (const token of [first, second, first]) expect((await use(token)).status).to.equal(200);
      const refused = await use(second);
      expectError(refused, 429);
      expect(Number(refused.headers.get('retry-after'))).to.be.within(1, 60);
      await other.ok.get('/Users');
    } finally {
      platform.limits = limits;
    }
  });
});
