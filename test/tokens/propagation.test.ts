import { expect } from 'chai';
import { Browser } from '../support/browser.ts';
import { newTenant } from '../support/muster.ts';

describe('A change reaches the next login, refresh, userinfo call and introspection', () => {
  let tenant;
  let app;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
  });

  const patch = (path, body) => tenant.core.ok.patch(path, body);
  const SAME = ['member', 'reports:read'];

  // Each starts from a member who holds "member" themselves and "reports:read" through a group.
  const rows = {
    'remove a member': { change: ({ member }) => tenant.core.ok.delete(member) },
    'add a member': {
      first: ({ member }) => tenant.core.ok.delete(member),
      change: ({ org, user }) => tenant.join(org, user, { scopes: ['owner'] }),
      scopes: ['owner'],
    },
    'change a member’s scopes': {
      change: ({ member }) => patch(member, { scopes: ['billing:write', 'admin'] }),
      scopes: ['admin', 'billing:write', 'reports:read'],
    },
    'take a member out of a group': { change: ({ member }) => patch(member, { groups: [] }), scopes: ['member'] },
    'change a group’s scopes': {
      change: ({ group }) => patch(group, { scopes: ['z', 'member'] }),
      scopes: ['member', 'z'],
    },
    'delete a group': { change: ({ group }) => tenant.core.ok.delete(group), scopes: ['member'] },
    'suspend a membership': { change: ({ member }) => patch(member, { status: 'suspended' }) },
    'reactivate a membership': {
      first: ({ member }) => patch(member, { status: 'suspended' }),
      change: ({ member }) => patch(member, { status: 'active' }),
      scopes: SAME,
    },
    'suspend the organization': { change: ({ org }) => patch(org.path, { status: 'suspended' }) },
    'reactivate the organization': {
      first: ({ org }) => patch(org.path, { status: 'suspended' }),
      change: ({ org }) => patch(org.path, { status: 'active' }),
      scopes: SAME,
    },
    'delete the organization': { change: ({ org }) => tenant.core.ok.delete(org.path) },
  };

  for (const [name, { first, change, scopes }] of Object.entries(rows)) {
    it(name, async () => {
      const user = await tenant.user();
      const bystander = await tenant.orgOf(user);
      const org = await tenant.org();
      const group = await tenant.core.ok.post(`${org.path}/groups`, { name: 'Readers', scopes: ['reports:read'] });
      await tenant.join(org, user, { groups: [group.id] });
      const paths = { user, org, member: `${org.path}/members/${user.id}`, group: `${org.path}/groups/${group.id}` };
      await first?.(paths);
      const browser = new Browser();
      const earlier = await app.signIn(user, {}, browser);
      const scopesIn = ({ organizations }) =>
        Object.fromEntries(organizations.map((entry) => [entry.id, entry.scopes]));
      const expected = (held) => ({ [bystander.id]: ['member'], ...(held && { [org.id]: held }) });
      expect(scopesIn(await app.userinfo(earlier))).to.deep.equal(expected(first ? undefined : SAME));

      await change(paths);

      const seen = {
        'userinfo, with the earlier token': await app.userinfo(earlier),
        'introspection of the earlier access token': await app.introspect(earlier.access_token),
        'introspection of the refresh token': await app.introspect(earlier.refresh_token),
      };
      for (const [way, tokens] of Object.entries({
        refresh: await app.refresh(earlier),
        'login in the same browser': await app.signIn(user, {}, browser),
        'login in a new browser': await app.signIn(user),
      })) {
        seen[`${way}, access token`] = await app.access(tokens);
        seen[`${way}, ID token`] = tokens.claims();
      }
      for (const [where, claims] of Object.entries(seen))
        expect(scopesIn(claims), where).to.deep.equal(expected(scopes));
    });
  }
});
