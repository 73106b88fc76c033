import { expect } from 'chai';
import { methodsOf } from '../../support/api.ts';
import { localFetch } from '../../support/loopback.ts';
import { newTenant } from '../../support/muster.ts';
import { unique } from '../../support/tenant.ts';

export const USER = 'urn:ietf:params:scim:schemas:core:2.0:User';
export const GROUP = 'urn:ietf:params:scim:schemas:core:2.0:Group';
export const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';

export const patchOf = (...Operations) => ({ schemas: ['urn:ietf:params:scim:api:messages:2.0:PatchOp'], Operations });
export const replace = (path, value) => patchOf({ op: 'replace', path, value });
export const refs = (...users) => users.map(({ id }) => ({ value: id }));
export const where = (filter) => `?${new URLSearchParams({ filter })}`;

let shared;

/** One tenant and one app for all of these files. Each test that needs to has an organization of its own. */
export function scimTenant() {
  shared ??= newTenant().then(async (tenant) => ({
    tenant,
    app: await tenant.app({ organizations: { include: ['groups'] } }),
  }));
  return shared;
}

/** A SCIM client. */
export function clientFor({ base_url, secret }) {
  return methodsOf(async (method, path, body, headers) => {
    const response = await localFetch(base_url + path, {
      method,
      body: typeof body === 'string' ? body : JSON.stringify(body),
      headers: { authorization: `Bearer ${secret}`, 'content-type': 'application/scim+json', ...headers },
    });
    const { status } = response;
    const text = await response.text();
    expect(status, `${method} ${path} ${JSON.stringify(body)?.slice(0, 500)}`).not.to.equal(500);
    if (status !== 204) expect(response.headers.get('content-type')).to.match(/^application\/scim\+json/);
    return { status, text, headers: response.headers, body: text ? JSON.parse(text) : undefined };
  });
}

/** Domains are added with SSO on, and stay when it is turned off again. */
export async function withSsoOn(tenant, { path }, task) {
  await tenant.core.ok.patch(path, { sso: { enabled: true } });
  await task();
  await tenant.core.ok.patch(path, { sso: { enabled: false } });
}

/** An organization with a verified domain, and its directory. */
export async function newDirectory(tenant, fields = {}, org = undefined) {
  org ??= await tenant.org(fields);
  const domain = org.domain ?? `${unique('corp')}.example`;
  if (!org.domain) await withSsoOn(tenant, org, () => tenant.verifyDomain(org, domain));
  const token = await tenant.core.ok.post(`${org.path}/scim-tokens`);
  const scim = clientFor(token);
  const address = () => `${unique('staff')}@${domain}`;
  return {
    ...scim,
    org,
    domain,
    token,
    address,
    user: (attributes) => scim.ok.post('/Users', { schemas: [USER], userName: address(), ...attributes }),
    group: (attributes) => scim.ok.post('/Groups', { schemas: [GROUP], displayName: unique('Team'), ...attributes }),
    account: ({ id }) => tenant.core.ok.get(`/users/${id}`),
    member: ({ id }) => tenant.core.ok.get(`${org.path}/members/${id}`),
    setActive: ({ id }, active) => scim.patch(`/Users/${id}`, replace('active', active)),
    changeMembers: ({ id }, op, users) =>
      scim.patch(`/Groups/${id}`, patchOf({ op, path: 'members', value: refs(...users) })),
    find: async (path, filter) => (await scim.ok.get(path + where(filter))).Resources.map(({ id }) => id),
  };
}

/** The rows, which show what the Core API does not. */
export const accountsWith = (tenant, email) => tenant.muster.platform.db('users').where({ email });

export function expectError(response, status, scimType, words) {
  const { detail, ...rest } = response.body ?? {};
  expect({ http: response.status, ...rest }, response.text).to.deep.equal({
    http: status,
    schemas: ['urn:ietf:params:scim:api:messages:2.0:Error'],
    status: String(status),
    ...(scimType && { scimType }),
  });
  expect(detail).to.include(words ?? ' ');
}
