import { clientFor } from '../api/scim/directory.ts';
import { basic } from './api.ts';
import { CLIENT } from './habits.ts';
import { askToJoin } from './joining.ts';
import { startReceiver } from './receiver.ts';
import { unique } from './tenant.ts';

/** Refused by every route's validation, which comes last: a 400 shows that the caller got in, and changes nothing. */
export const PROBE = '?probe=1';

/** These are the same words in every issuer. */
export const NOT_IDS = ['kind', 'locale'];

export const paramsOf = (route) => [...route.path.matchAll(/\{(\w+)\}/g)].map(([, name]) => name);

export function fill(path, ids) {
  return path.replace(/\{(\w+)\}/g, (_, name) => {
    if (!ids[name]) throw new Error(`test/support/world.ts has no ${name}; add one for the new route`);
    return ids[name];
  });
}

/** One of everything that a path can name. */
export async function furnish(tenant) {
  const { core, account } = tenant;
  const webhook = await account.ok.post('/webhooks', { url: (await startReceiver()).url, events: ['client.created'] });
  const [user, deletedUser, app, agent] = [
    await tenant.user(),
    await tenant.user(),
    await tenant.app(),
    await tenant.agent(),
  ];
  const org = await tenant.orgOf(user, { sso: { enabled: true } });
  const tokens = await app.signIn(user);
  const organizationKey = await core.ok.post(`${org.path}/api-keys`, {});
  const deletedIssuer = await tenant.sibling();
  await core.ok.delete(`/users/${deletedUser.id}`);
  await deletedIssuer.core.ok.delete('');
  const ids = {
    account_id: tenant.accountId,
    issuer_id: tenant.issuerId,
    user_id: user.id,
    member_id: user.id,
    session_id: tokens.claims().sid,
    client_id: app.id,
    agent_id: agent.id,
    org_id: org.id,
    group_id: (await core.ok.post(`${org.path}/groups`, { name: 'Group', scopes: [] })).id,
    scim_token_id: (await core.ok.post(`${org.path}/scim-tokens`)).id,
    invitation_id: (await tenant.invite(org, `${unique('guest')}@example.com`)).id,
    key_id: (await account.ok.post('/api-keys', { scopes: ['events:read'] })).id,
    webhook_id: webhook.id,
    delivery_id: (await account.ok.get(`/webhooks/${webhook.id}/deliveries`))[0].id,
  };
  const owner = await tenant.person(org, ['owner']);
  const leaver = { userName: `leaver@${unique('corp')}.example`, externalId: 'first' };
  const directory = clientFor(await core.ok.post(`${org.path}/scim-tokens`));
  await tenant.verifyDomain(org, leaver.userName.split('@')[1]);
  await directory.ok.delete(`/Users/${(await directory.ok.post('/Users', leaver)).id}`);
  await directory.post('/Users', { ...leaver, externalId: 'second' });
  Object.assign(ids, {
    provider_id: (await core.ok.post('/social-providers', { type: 'google', ...CLIENT, enabled: false })).id,
    join_request_id: (await askToJoin(tenant, org, `newcomer@${leaver.userName.split('@')[1]}`)).id,
    permission_id: (await core.ok.post('/permissions', { key: unique('things:read') })).id,
    role_id: (await core.ok.post('/roles', { key: unique('reader') })).id,
    kind: 'magic_link',
    locale: 'en',
    conflict_id: (await core.ok.get(`${org.path}/sso/conflicts`))[0].id,
    org: org.id,
    domain: (await core.ok.post(`${org.path}/sso/domains`, { domain: `${unique('corp')}.example` })).domain,
    service_id: (await owner.api.ok.post(`${org.path}/services`, { name: 'Service' })).id,
    tier_id: (await tenant.admin.ok.post('/tiers', { name: unique('Tier') })).id,
  });
  const ownRole = await core.ok.post(`${org.path}/roles`, { key: 'org-reader' });
  const special = { restoreUser: { user_id: deletedUser.id }, restoreIssuer: { issuer_id: deletedIssuer.issuerId } };
  return {
    tenant,
    org,
    owner,
    accessToken: tokens.access_token,
    organizationKey: basic(organizationKey.id, organizationKey.secret),
    idsFor: (route) => ({
      ...ids,
      ...(route.path.includes('{org_id}') && { key_id: organizationKey.id }),
      ...(/\{org(_id)?\}/.test(route.path) && { role_id: ownRole.id }),
      ...special[route.name],
    }),
  };
}
