import { expect } from 'chai';
import { expectError, newDirectory, patchOf, replace, USER } from '../api/scim/directory.ts';
import { expectRefusal } from '../support/api.ts';
import { ids } from '../support/app.ts';
import { Browser } from '../support/browser.ts';
import { newTenant } from '../support/muster.ts';
import { operatorOf, visitor } from '../support/showcase.ts';
import { PASSWORD } from '../support/tenant.ts';
import { rejection } from '../support/wait.ts';

const HELD = 'This address belongs to an earlier account';

describe('An address that changes hands', () => {
  let tenant;
  let app;
  before(async () => {
    tenant = await newTenant();
    app = await tenant.app();
  });

  const conflictsOf = (org) => tenant.core.ok.get(`${org.path}/sso/conflicts`);
  const decide = async (org, decision, as = tenant) =>
    as.core.post(`${org.path}/sso/conflicts/${(await conflictsOf(org))[0].id}/resolve`, { decision });
  const arrive = async (email, sub) => (await app.authorizeBySso(email, { sub })).page;
  const account = (id) => tenant.core.ok.get(`/users/${id}`);

  /** Someone who has signed in through the provider as `first`, and with `shared` also owns another organization. */
  async function holder({ shared = false, ...sso } = {}) {
    const org = await tenant.ssoOrg(sso);
    const email = org.address();
    const tokens = await app.signInBySso(email, { sub: 'first' });
    const id = tokens.claims().sub;
    return { org, email, tokens, id, other: shared && (await tenant.orgOf({ id }, {}, { scopes: ['owner'] })) };
  }

  describe('at a provider', () => {
    it('does not give a second subject the first one’s account, and says so once', async () => {
      const { org, email, id, tokens } = await holder({ shared: true });
      for (const _ of [1, 2]) expect(await arrive(email, 'second')).to.include({ status: 409, heading: HELD });
      const [conflict, ...others] = await conflictsOf(org);
      expect(others).to.deep.equal([]);
      expect(conflict).to.include({ user_id: id, email, source: 'sso', status: 'pending' });
      expect(conflict).to.include({ identifier: 'second', previous_identifier: 'first' });
      const events = await tenant.events({ org_id: org.id, event_types: 'organization.sso.conflict' });
      expect(events.map(({ data }) => data)).to.deep.equal([conflict]);
      expect((await app.refresh(tokens)).claims().sub).to.equal(id);
    });

    it('moves the link and ends the old sign-ins for the same person', async () => {
      const { org, email, id, tokens } = await holder({ shared: true });
      await arrive(email, 'second');
      expect((await decide(org, 'same_person')).data).to.include({ status: 'same_person' });
      expect((await app.signInBySso(email, { sub: 'second' })).claims().sub).to.equal(id);
      expect((await rejection(app.refresh(tokens))).error).to.equal('invalid_grant');
      expect(await conflictsOf(org)).to.deep.equal([]);
      expect((await arrive(email, 'first')).heading).to.equal(HELD);
    });

    it('frees the address for a new person, and leaves the old account its other organizations', async () => {
      const { org, email, id, tokens, other } = await holder({ shared: true });
      await arrive(email, 'second');
      await arrive(email, 'third');
      await tenant.user({ email: `${id}@released.invalid` });
      const [{ id: decided }] = await conflictsOf(org);
      await decide(org, 'new_person');
      expect((await arrive(email, 'first')).text).to.include('an earlier holder');
      const claims = (await app.signInBySso(email, { sub: 'second' })).claims();
      expect([claims.sub === id, ids(claims)]).to.deep.equal([false, [org.id]]);
      expect((await account(id)).email).to.match(/^usr_.*@released\.invalid$/);
      expect(ids(await tenant.core.ok.get(`/users/${id}/claims`))).to.deep.equal([other.id]);
      expect((await rejection(app.refresh(tokens))).error).to.equal('invalid_grant');
      expect(await conflictsOf(org)).to.deep.equal([]);
      const again = await tenant.core.post(`${org.path}/sso/conflicts/${decided}/resolve`, { decision: 'same_person' });
      expectRefusal(again, 404, 'not_found');
    });

    it('follows a rename, which frees the address by itself', async () => {
      const { org, email, id } = await holder();
      const renamed = org.address();
      expect((await app.signInBySso(renamed, { sub: 'first' })).claims()).to.include({ sub: id, email: renamed });
      expect((await app.signInBySso(email, { sub: 'second' })).claims().sub).not.to.equal(id);
    });

    it('follows no rename of a shared account, until an operator frees its address', async () => {
      const { org, email, id, other } = await holder({ shared: true });
      const renamed = org.address();
      await arrive(email, 'second');
      expect((await app.signInBySso(renamed, { sub: 'first' })).claims()).to.include({ sub: id, email });
      expect((await decide(org, 'new_person')).data).to.include({ moves_to: renamed });
      const claims = (await app.signInBySso(renamed, { sub: 'first' })).claims();
      expect([claims.sub, claims.email, ids(claims)]).to.deep.equal([id, renamed, [org.id, other.id]]);
      expect((await app.signInBySso(email, { sub: 'second' })).claims().sub).not.to.equal(id);
    });

    it('does not undo an operator’s change of address', async () => {
      const { org, email, id } = await holder();
      const { email: changed } = await tenant.core.ok.patch(`/users/${id}`, { email: org.address() });
      expect((await app.signInBySso(email, { sub: 'first' })).claims()).to.include({ sub: id, email: changed });
    });

    it('is held when the last holder is blocked, or the new subject is only the address', async () => {
      const { org, email, id } = await holder();
      expect((await arrive(email, email)).heading).to.equal(HELD);
      await tenant.core.ok.patch(`/users/${id}`, { status: 'blocked' });
      expect((await arrive(email, 'second')).heading).to.equal(HELD);
      expect(await conflictsOf(org)).to.have.length(2);
    });

    it('no longer waits for a decision once the address or the provider has changed', async () => {
      for (const change of [
        ({ id, org }) => tenant.core.ok.patch(`/users/${id}`, { email: org.address() }),
        ({ org }) => tenant.core.ok.patch(org.path, { sso: { oidc: { client_id: 'another' } } }),
        ({ org }) => tenant.core.ok.delete(`${org.path}/sso/domains/${org.domain}`),
      ]) {
        const held = await holder();
        await arrive(held.email, 'second');
        const path = `${held.org.path}/sso/conflicts/${(await conflictsOf(held.org))[0].id}/resolve`;
        await change(held);
        expectRefusal(await tenant.core.post(path, { decision: 'new_person' }), 404, 'not_found');
      }
    });

    it('is decided by on_new_subject only for an account with no other membership', async () => {
      const own = await holder({ on_new_subject: 'same_person' });
      expect((await app.signInBySso(own.email, { sub: 'second' })).claims().sub).to.equal(own.id);
      expect((await rejection(app.refresh(own.tokens))).error).to.equal('invalid_grant');
      const shared = await holder({ on_new_subject: 'same_person', shared: true });
      expect((await arrive(shared.email, 'second')).heading).to.equal(HELD);
    });

    it('takes a key with * when the account is an operator’s', async () => {
      const { org, email, id } = await holder();
      await tenant.join(await tenant.superAdminOrg(), { id });
      await arrive(email, 'second');
      const narrow = await tenant.withKey(['issuers.organizations:write', 'issuers.users:write']);
      for (const decision of ['same_person', 'new_person'])
        expectRefusal(await decide(org, decision, narrow), 403, 'access_denied');
      expect((await decide(org, 'same_person')).status).to.equal(200);
    });
  });

  describe('in the portal and the console', () => {
    it('is decided by an owner, who cannot free an account that other organizations share', async () => {
      const { org, email, id } = await holder();
      const shared = org.address();
      await tenant.orgOf({ id: (await app.signInBySso(shared, { sub: 'shared' })).claims().sub });
      await arrive(email, 'second');
      await arrive(shared, 'third');
      const owner = await visitor(tenant, org, ['owner']);
      const list = await owner.portal('/conflicts');
      expect(list.html).to.include(`Same person: ${shared}`).and.not.include(`New person: ${shared}`);
      const [, { id: beyond }] = await conflictsOf(org);
      const refused = await (await owner.portal(`/conflicts/${beyond}/new_person`)).submit();
      expect(refused.status).to.equal(403);
      expect(refused.alert).to.include('support to decide');

      const done = await (await list.follow(`New person: ${email}`)).submit();
      expect(done.done).to.include('is free');
      expect((await app.signInBySso(email, { sub: 'second' })).claims().sub).not.to.equal(id);
      await tenant.muster.sweep();
      expect((await owner.portal('/audit')).text).to.include('Address conflict decided');

      const inConsole = await (await operatorOf(tenant)).console(`${org.path}/conflicts`);
      expect((await (await inConsole.follow(`New person: ${shared}`)).submit()).done).to.include('is free');
    });

    it('is not an owner’s to decide for an operator’s account, nor to take away the last owner', async () => {
      const [staff, last] = [await holder(), await holder()];
      await tenant.join(await tenant.superAdminOrg(), staff);
      await tenant.core.ok.patch(`${last.org.path}/members/${last.id}`, { scopes: ['owner'] });
      const lastOwner = new Browser();
      await app.signInBySso(last.email, { sub: 'first' }, {}, lastOwner);
      for (const [{ org, email }, browser, decision, status] of [
        [staff, (await visitor(tenant, staff.org, ['owner'])).browser, 'same_person', 403],
        [last, lastOwner, 'new_person', 409],
      ]) {
        await arrive(email, 'second');
        const url = `${tenant.issuerUrl}/portal${org.path}/conflicts/${(await conflictsOf(org))[0].id}/${decision}`;
        expect((await (await browser.open(url)).submit()).status).to.equal(status);
        expect(await conflictsOf(org)).to.have.length(1);
      }
    });

    it('has on_new_subject as a switch', async () => {
      const org = await tenant.ssoOrg();
      await (await (await visitor(tenant, org, ['owner'])).portal('/conflicts')).submit({ same_person: 'on' });
      expect((await tenant.core.ok.get(org.path)).sso.on_new_subject).to.equal('same_person');
    });
  });

  describe('in a directory', () => {
    const deactivate = { op: 'Replace', path: 'active', value: 'False' };
    const LEAVING = {
      deleted: (scim, { id }) => scim.ok.delete(`/Users/${id}`),
      'removed by an operator': (scim, { id }) => tenant.core.ok.delete(`${scim.org.path}/members/${id}`),
      'deactivated and renamed': (scim, { id, userName }) =>
        scim.ok.patch(
          `/Users/${id}`,
          patchOf({ op: 'Replace', path: 'userName', value: `0123abcd${userName}` }, deactivate),
        ),
      'deactivated, and renamed later': async (scim, { id, userName }) => {
        await scim.ok.patch(`/Users/${id}`, patchOf(deactivate));
        await scim.ok.patch(`/Users/${id}`, replace('userName', `0123abcd${userName}`));
      },
    };

    async function leaver(leave, sso = {}) {
      const scim = await newDirectory(tenant, {}, await tenant.ssoOrg(sso));
      const user = await scim.user({ externalId: 'first' });
      await tenant.core.ok.patch(`/users/${user.id}`, { password: PASSWORD });
      const tokens = await app.signIn({ email: user.userName, password: PASSWORD });
      await leave(scim, user);
      const post = (externalId) => scim.post('/Users', { schemas: [USER], userName: user.userName, externalId });
      return { scim, user, tokens, post, org: scim.org };
    }

    for (const [how, leave] of Object.entries(LEAVING)) {
      it(`gives nothing back to a leaver who was ${how}, and takes them back by their own externalId`, async () => {
        const { org, user, tokens, post } = await leaver(leave);
        for (const externalId of ['second', undefined])
          expectError(await post(externalId), 409, 'uniqueness', 'an earlier account');
        expect((await arrive(user.userName, 'unknown')).heading).to.equal(HELD);
        expect(ids(await app.userinfo(tokens))).to.deep.equal([]);
        expect((await conflictsOf(org))[0]).to.include({ source: 'directory', previous_identifier: 'first' });

        expect((await post('first')).body).to.include({ id: user.id, active: true, userName: user.userName });
        expect(ids(await app.userinfo(tokens))).to.deep.equal([org.id]);
        expect(await conflictsOf(org)).to.deep.equal([]);
      });
    }

    it('is taken on the directory’s next try, once decided', async () => {
      for (const leave of [LEAVING.deleted, LEAVING['deactivated and renamed']]) {
        for (const decision of ['same_person', 'new_person']) {
          const { org, user, tokens, post } = await leaver(leave);
          await post('second');
          await decide(org, decision);
          const { status, body } = await post('second');
          expect([status, body.active, body.id === user.id]).to.deep.equal([201, true, decision === 'same_person']);
          expect((await rejection(app.refresh(tokens))).error).to.equal('invalid_grant');
        }
      }
    });

    it('does not reactivate a leaver under another externalId, at once or in two steps', async () => {
      const { scim, user, tokens } = await leaver((scim, user) => scim.setActive(user, false));
      const put = (active) => scim.put(`/Users/${user.id}`, { userName: user.userName, externalId: 'second', active });
      expectError(await put(true), 409, 'uniqueness');
      expect((await put(false)).status).to.equal(200);
      expectError(await scim.setActive(user, true), 409, 'uniqueness');
      expect(ids(await app.userinfo(tokens))).to.deep.equal([]);
    });

    it('asks about another externalId that follows a reactivation which named nobody', async () => {
      const { scim, user } = await leaver((scim, user) => scim.setActive(user, false));
      await scim.setActive(user, true);
      expectError(
        await scim.put(`/Users/${user.id}`, { userName: user.userName, externalId: 'second' }),
        409,
        'uniqueness',
      );
    });

    it('holds a subject with no link at the address of a leaver who was only deactivated, or suspended first', async () => {
      for (const suspended of [false, true]) {
        const { user } = await leaver(async (scim, user) => {
          if (suspended) await tenant.core.ok.patch(`${scim.org.path}/members/${user.id}`, { status: 'suspended' });
          await scim.setActive(user, false);
        });
        expect((await arrive(user.userName, 'unknown')).heading).to.equal(HELD);
        expect((await app.signInBySso(user.userName, { sub: 'first' })).claims().sub).to.equal(user.id);
      }
    });

    it('brings the address in step when a renamed leaver returns', async () => {
      const { scim, user } = await leaver((scim, user) => scim.setActive(user, false));
      const renamed = scim.address();
      await scim.ok.patch(`/Users/${user.id}`, replace('userName', renamed));
      await scim.setActive(user, true);
      expect((await account(user.id)).email).to.equal(renamed);
    });

    it('follows on_new_subject too', async () => {
      const { user, tokens, post } = await leaver(LEAVING.deleted, { on_new_subject: 'same_person' });
      expect((await post('second')).body.id).to.equal(user.id);
      expect((await rejection(app.refresh(tokens))).error).to.equal('invalid_grant');
    });
  });
});
