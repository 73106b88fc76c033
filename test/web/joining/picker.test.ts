import { expect } from 'chai';
import { DAY, moveClock } from '../../../src/platform/clock.ts';
import { ids } from '../../support/app.ts';
import { Browser } from '../../support/browser.ts';
import { enrolApp, Passkey } from '../../support/factors.ts';
import { orgWithDomain } from '../../support/joining.ts';
import { newTenant } from '../../support/muster.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { CODE_PAGE, typeCode } from '../../support/vendors.ts';

const listed = (page) => page.dom.querySelectorAll('.organization strong').map(({ text }) => text);

describe('The organization picker', () => {
  let tenant;
  const apps = {};
  before(async () => {
    tenant = await newTenant();
    for (const select of ['off', 'ensure', 'required']) apps[select] = await tenant.app({ organizations: { select } });
  });

  async function someone(fields = {}) {
    const user = await tenant.user({ email_verified: true, ...fields });
    const browser = await tenant.signedInBrowser(user);
    return {
      ...user,
      browser,
      begin: (select = 'required', params = {}) => (apps[select] ?? select).begin(params, browser),
    };
  }
  const claimsOf = async ({ redeem }, page) => {
    expect(page.atApp, page.text).to.equal(true);
    return (await redeem(page)).claims();
  };

  it('asks only when a choice is needed, and prompt=none says so', async () => {
    const user = await someone();
    const outcomes = async () => {
      const found = [];
      for (const select of ['off', 'ensure', 'required']) {
        const begun = await user.begin(select, { prompt: 'none' });
        found.push(
          begun.page.url.searchParams.get('error') ?? (await claimsOf(begun, begun.page)).org_id ?? 'unpinned',
        );
      }
      return found;
    };
    expect(await outcomes()).to.deep.equal(['unpinned', 'interaction_required', 'interaction_required']);
    const only = await tenant.orgOf(user);
    expect(await outcomes()).to.deep.equal(['unpinned', 'unpinned', only.id]);
    const invitation = await tenant.invite(await tenant.org(), user.email);
    expect(await outcomes()).to.deep.equal(['unpinned', 'unpinned', 'interaction_required']);
    await tenant.core.ok.post(`${invitation.path}/revoke`);
    await tenant.orgOf(user);
    expect(await outcomes()).to.deep.equal(['unpinned', 'unpinned', 'interaction_required']);
    const named = await user.begin('required', { org: only.slug });
    expect((await claimsOf(named, named.page)).org_id).to.equal(only.id);
  });

  it('has a new user create one, pinned only where that is required', async () => {
    for (const select of ['ensure', 'required']) {
      const [user, name] = [await someone(), unique('<b>Müller & Co')];
      const begun = await user.begin(select);
      expect(begun.page.heading).to.equal('Create your organization');
      expect((await begun.page.submit({ name: ' ' })).alert).to.include('2 to 100');
      const claims = await claimsOf(begun, await begun.page.submit({ name }));
      const [{ id, scopes }] = claims.organizations;
      expect([scopes, claims.org_id]).to.deep.equal([['owner'], select === 'required' ? id : undefined]);
      expect(listed((await user.begin('off', { prompt: 'select_organization' })).page)).to.deep.equal([name]);
    }
  });

  it('pins each tab’s family to its own choice, and applies that organization’s rules', async () => {
    const user = await someone();
    const [open, strict] = [await tenant.orgOf(user), await tenant.orgOf(user, { security: { mfa_required: true } })];
    const scope = 'openid offline_access';
    const [one, two] = [await user.begin('required', { scope }), await user.begin('required', { scope })];
    const first = await one.redeem(await one.page.submit({ org: open.id }));
    const second = await two.redeem(
      await (await enrolApp(await two.page.submit({ org: strict.id }))).shown.follow('Continue'),
    );
    for (const [tokens, { id }] of [
      [first, open],
      [second, strict],
    ]) {
      const claims = (await apps.required.refresh(tokens)).claims();
      expect([claims.org_id, ids(claims)]).to.deep.equal([id, [id]]);
    }
  });

  it('takes the user through the chosen organization’s own step, and calls it by its display name', async () => {
    const user = await someone();
    await tenant.orgOf(user);
    const strict = await tenant.orgOf(user, { display_name: 'Shown', default_login_methods: ['passkey'] });
    const begun = await user.begin();
    expect(listed(begun.page)).to.include('Shown');
    const enrolled = await new Passkey().create(await begun.page.submit({ org: strict.id }));
    expect((await claimsOf(begun, await enrolled.follow('Continue'))).org_id).to.equal(strict.id);
  });

  it('shows and gives nobody an organization that they have no tie to', async () => {
    const [closed, open] = [await orgWithDomain(tenant, 'off'), await orgWithDomain(tenant, 'auto')];
    const [inviting, suspended, operators] = [await tenant.org(), await tenant.org(), await tenant.superAdminOrg()];
    const [colleague, squatter] = [
      await someone({ email: closed.address() }),
      await someone({ email: open.address(), email_verified: false }),
    ];
    await tenant.invite(inviting, squatter.email);
    await tenant.invite(suspended, colleague.email);
    await tenant.invite(operators, colleague.email);
    await tenant.core.ok.patch(suspended.path, { status: 'suspended' });
    for (const user of [colleague, squatter]) {
      const { page } = await user.begin();
      expect(listed(page)).to.deep.equal([]);
      for (const org of [closed, open, inviting, suspended, operators]) {
        const body = new URLSearchParams({
          csrf: page.value('csrf'),
          flow: page.value('flow'),
          user: user.id,
          org: org.id,
        });
        const answers = [
          await user.browser.open(`${tenant.issuerUrl}/join`, { method: 'POST', body }),
          await user.browser.open(page.url, { method: 'POST', body }),
          await user.browser.open(`${page.url}?joined=${org.id}`),
        ];
        expect(answers.map(({ heading }) => heading)).to.deep.equal([
          'You cannot join this organization',
          page.heading,
          page.heading,
        ]);
        for (const { text } of answers) expect(text).not.to.include(org.name);
      }
      expect(await tenant.core.ok.get(`/users/${user.id}/organizations`)).to.deep.equal([]);
    }
  });

  it('lists only what the client may see, and offers to create only where that is allowed', async () => {
    const user = await someone();
    const [seen, alsoSeen] = [await tenant.orgOf(user), await tenant.orgOf(user), await tenant.orgOf(user)];
    const narrow = await tenant.app({
      organizations: { select: 'required', mode: 'allowlist', ids: [seen.id, alsoSeen.id] },
    });
    const { page } = await user.begin(narrow);
    expect(listed(page)).to.have.members([seen.name, alsoSeen.name]);
    expect((await page.submit({ intent: 'create', name: 'Mine' })).status).to.equal(403);
    expect((await page.submit({}, 'Cancel')).url.searchParams.get('error')).to.equal('access_denied');
  });

  it('takes up an invitation on its own terms, after a code if the proof is older than a day', async () => {
    const [user, org, other] = [await someone(), await tenant.org(), await tenant.org()];
    await tenant.invite(org, user.email, { scopes: ['admin'] });
    const unwanted = await tenant.invite(other, user.email);
    const rest = await (await user.begin()).page.submit({}, `Decline: ${other.name}`);
    expect([listed(rest), (await tenant.core.ok.get(unwanted.path)).status]).to.deep.equal([[org.name], 'declined']);

    moveClock(DAY);
    const begun = await user.begin();
    const page = await begun.page.submit({}, `Join: ${org.name}`);
    expect(page.heading).to.equal(CODE_PAGE);
    expect(await tenant.core.ok.get(`/users/${user.id}/organizations`)).to.deep.equal([]);
    const claims = await claimsOf(begun, await typeCode(tenant, page, user.email));
    expect([claims.org_id, claims.organizations[0].scopes]).to.deep.equal([org.id, ['admin']]);
  });

  it('shows someone who has just signed up their invitation, once they prove the address', async () => {
    const [org, email] = [await tenant.org(), `${unique('new')}@example.com`];
    await tenant.invite(org, email);
    const begun = await apps.required.begin({ prompt: 'create' }, new Browser());
    const asked = await (await begun.page.submit({ email, password: PASSWORD })).submit({}, 'Verify your email');
    const page = await typeCode(tenant, asked, email);
    expect((await claimsOf(begun, await page.submit({}, `Join: ${org.name}`))).org_id).to.equal(org.id);
  });

  it('does not take one user’s choice for the next in that browser', async () => {
    const [first, second] = [await someone(), await tenant.user()];
    const shared = await tenant.orgOf(first);
    await tenant.join(shared, second);
    for (const user of [first, second]) await tenant.orgOf(user);
    const { page } = await first.begin();
    await apps.off.signIn(second, { prompt: 'login' }, first.browser);
    expect((await page.submit({ org: shared.id })).url.searchParams.get('code')).to.equal(null);
  });
});
