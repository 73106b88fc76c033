import { noteSignInFailure } from '../../src/model/sso/failures.ts';
import { parts } from '../../src/server/routes.ts';
import { pagesOf } from '../../src/web/dashboard/serve.ts';
import { clientFor } from '../api/scim/directory.ts';
import { Browser } from './browser.ts';
import { CLIENT } from './habits.ts';
import { askToJoin } from './joining.ts';
import { startReceiver } from './receiver.ts';
import { sharedSamlProvider } from './saml-provider.ts';
import { PASSWORD, unique } from './tenant.ts';
import { assertAtProvider, sharedUpstream } from './upstream.ts';
import { fill } from './world.ts';

/** Every page of the portal and the console that stands behind a gate, with the declaration that made it. */
export const gatedPages = parts.flatMap((part) => pagesOf(part).map(({ method, path }) => ({ method, path, part })));

/** A browser in which this user has signed in at the hosted page. */
export async function browserOf(tenant, { email, password = PASSWORD }, headers = {}) {
  const browser = new Browser(headers);
  await (await browser.open(`${tenant.issuerUrl}/sign-in`)).submit({ email, password });
  return browser;
}

/** A new user who is signed in, and holds these scopes in `org`. */
export async function visitor(tenant, org, scopes, fields = {}) {
  const user = await tenant.user(fields);
  if (org) await tenant.join(org, user, { scopes });
  const browser = await tenant.signedInBrowser(user);
  const open = (path = '') => browser.open(tenant.issuerUrl + path);
  return { ...user, browser, open, portal: (path = '') => open(`/portal/organizations/${org.id}${path}`) };
}

export async function operatorOf(tenant, scopes = ['owner'], fields = {}) {
  const operator = await visitor(tenant, await tenant.superAdminOrg(), scopes, fields);
  const open = (path = '') => operator.open(`/console${path}`);
  return { ...operator, console: open, confirm: async (path, values) => (await open(path)).submit(values) };
}

/** A browser that has opened a set-up link for `org`, and the page that it came to. */
export async function openSetupLink(tenant, org) {
  const { url } = await tenant.core.ok.post(`${org.path}/sso/setup-links`);
  return (await new Browser().open(url)).submit();
}

const STAFF = ['Grace Hopper', 'Alan Turing', 'Katherine Johnson', 'Edsger Dijkstra', 'Radia Perlman', 'Linus Pauling'];

/** An issuer with something on every page. `named` is applied to all that a person could have typed. */
export async function showcase(tenant, named = (text) => text) {
  const { core, account } = tenant;
  await core.ok.patch('', { name: named('Northwind'), settings: { organization_approval: true } });
  const receiver = await startReceiver();
  const hook = { name: named('Billing sync'), url: receiver.url, events: ['organization.group.*'] };
  const webhook = await account.ok.post('/webhooks', hook);
  const operator = await operatorOf(tenant, ['owner'], { email: 'ops@northwind.example' });
  const tier = await tenant.admin.ok.post('/tiers', { name: named('Business'), default_max_users: 250 });
  const scopes = ['billing:write', 'reports:read', named('reports:write').replace(/[\s"\\]/g, '')];
  const org = await tenant.org({ name: named('Acme'), slug: 'acme', tier_id: tier.id, scopes });
  const owner = await visitor(tenant, org, ['owner'], {
    email: 'ada@acme.example',
    email_verified: true,
    profile: { name: named('Ada Lovelace') },
  });
  const group = (name, scopes) =>
    core.ok.post(`${org.path}/groups`, { name: named(name), description: named(`The ${name} team`), scopes });
  const groups = [await group('Finance', scopes), await group('Support', ['reports:read'])];
  const members = [];
  for (const [index, name] of STAFF.entries()) {
    const fields = {
      email: `${name.split(' ')[0].toLowerCase()}@acme.example`,
      email_verified: true,
      profile: { name: named(name) },
    };
    members.push(await core.ok.post('/users', fields));
    const held = groups.filter((_, bit) => (index + 1) & (bit + 1)).map(({ id }) => id);
    await tenant.join(org, members[index], {
      scopes: [index === 0 ? 'admin' : 'member'],
      groups: held,
      user_title: named('Engineer'),
    });
  }
  await core.ok.patch(`${org.path}/members/${members[5].id}`, { status: 'suspended' });
  const suspended = await tenant.orgOf(owner, { name: named('Globex') });
  await core.ok.patch(suspended.path, { status: 'suspended', status_reason: named('Unpaid invoice') });
  await tenant.orgOf(owner, { name: named('Initech'), security: { mfa_required: true } });
  await tenant.apiFor(owner.browser).ok.post('/organizations', { name: named('Umbrella') });
  const custom = await tenant
    .apiFor(owner.browser)
    .ok.post(`${org.path}/domain`, { domain: `${unique('login')}.example` });

  const oidc = (await sharedUpstream()).register(org.sso.redirect_uri);
  await core.ok.patch(org.path, { sso: { enabled: true } });
  await core.ok.post(`${org.path}/sso/saml-metadata`, { xml: (await sharedSamlProvider()).metadata });
  await core.ok.patch(org.path, { sso: { type: 'oidc', oidc } });
  await tenant.verifyDomain(org, 'acme.example');
  const { domain } = await core.ok.post(`${org.path}/sso/domains`, { domain: 'acme-labs.example' });
  const atProvider = await (await owner.portal('/sso')).submit({}, 'Run a test sign-in');
  await assertAtProvider(atProvider, { sub: named('00u1'), email: 'ada@acme.example', name: named('Ada Lovelace') });

  const directory = clientFor(await core.ok.post(`${org.path}/scim-tokens`, { name: named('Okta') }));
  const leaver = { userName: 'alex@acme.example', externalId: named('00u7') };
  await directory.ok.delete(`/Users/${(await directory.ok.post('/Users', leaver)).id}`);
  await directory.post('/Users', { ...leaver, externalId: named('00u8'), displayName: named('Alex Kim') });

  await noteSignInFailure(
    tenant.muster.platform,
    { ...org, issuer_id: tenant.issuerId },
    named('ada@elsewhere.example'),
    named('elsewhere.example is not one of the organization’s verified domains.'),
  );

  const permission = (key, name, more) => core.ok.post('/permissions', { key, name: named(name), ...more });
  const billing = await permission('billing:write', 'Manage billing', {
    description: named('Change the plan and the card.'),
  });
  await permission('reports:read', 'Read reports');
  await permission('reports:export', 'Export reports', { entitlement: 'exports' });
  const role = (key, name, permissions) => ({
    key,
    name: named(name),
    description: named(`For the ${name}`),
    permissions,
  });
  const roles = {
    console: await core.ok.post('/roles', {
      ...role('analyst', 'Analyst', ['reports:read', 'reports:export']),
      assignable: true,
    }),
    portal: await core.ok.post(`${org.path}/roles`, role('org-treasurer', 'Treasurer', ['billing:write'])),
  };
  await core.ok.post('/roles', role('auditor', 'Auditor', ['reports:read']));
  await core.ok.patch(`${org.path}/members/${members[0].id}`, { roles: ['admin', 'analyst'] });
  await core.ok.patch(`${org.path}/members/${owner.id}`, { roles: ['owner', 'analyst'] });
  await core.ok.patch(`${org.path}/groups/${groups[0].id}`, { roles: ['org-treasurer'] });
  await core.ok.patch(org.path, {
    sso: { group_attribute: 'groups', group_mappings: [{ value: named('Finance'), group_id: groups[0].id }] },
  });

  const provider = { type: 'microsoft', name: named('Microsoft').slice(0, 40), ...CLIENT };
  const ids = {
    provider_id: (await core.ok.post('/social-providers', provider)).id,
    join_request_id: (await askToJoin(tenant, org, 'mary@acme.example', { profile: { name: named('Mary Jackson') } }))
      .id,
    permission_id: billing.id,
    kind: 'invitation',
    locale: 'en',
    conflict_id: (await core.ok.get(`${org.path}/sso/conflicts`))[0].id,
    org: org.id,
    domain,
    member_id: members[0].id,
    user_id: owner.id,
    group_id: groups[0].id,
    invitation_id: (await tenant.invite(org, 'margaret@acme.example')).id,
    client_id: (await tenant.app({ name: named('Ledger') })).id,
    agent_id: (await core.ok.post('/agents', { name: named('Nightly export') })).id,
    scim_token_id: (await core.ok.get(`${org.path}/scim-tokens`))[0].id,
    tier_id: tier.id,
    webhook_id: webhook.id,
    delivery_id: (await account.ok.get(`/webhooks/${webhook.id}/deliveries`))[0].id,
    event_id: (await tenant.events({ org_id: org.id }))[0].id,
  };
  const keys = {
    portal: await core.ok.post(`${org.path}/api-keys`, { name: named('Reporting job'), scopes: ['reports:read'] }),
    console: await account.ok.post('/api-keys', {
      name: named('Back end'),
      scopes: ['issuers.organizations:write', 'events:read'],
    }),
  };
  const idsFor = (path) => ({ ...ids, key_id: keys[path.split('/')[1]].id, role_id: roles[path.split('/')[1]].id });
  const contact = await openSetupLink(tenant, org);
  return {
    tenant,
    org,
    suspended,
    owner,
    operator,
    contact,
    custom,
    idsFor,
    urlOf: (path, others = {}) => tenant.issuerUrl + fill(path, { ...idsFor(path), ...others }),
    /** The browser that may see this page. */
    insider: (path) =>
      (path.startsWith('/console') ? operator : path.startsWith('/portal/setup') ? contact : owner).browser,
  };
}
