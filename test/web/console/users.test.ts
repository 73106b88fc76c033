import { expect } from 'chai';
import { Browser } from '../../support/browser.ts';
import { enrolApp, openEnrolment } from '../../support/factors.ts';
import { newTenant } from '../../support/muster.ts';
import { operatorOf } from '../../support/showcase.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { times } from '../../support/wait.ts';

describe('The console, for users,', () => {
  let tenant;
  let operator;
  before(async () => {
    tenant = await newTenant();
    operator = await operatorOf(tenant);
  });

  it('blocks users, ends their sign-ins and resets their factors', async () => {
    const email = `${unique('ada')}@example.com`;
    const created = await (await operator.console('/users/new')).submit({ email, name: 'Ada', password: PASSWORD });
    const user = { id: created.url.pathname.split('/').at(-1), email, password: PASSWORD };
    const app = await tenant.app();
    const isLive = async (tokens) => (await app.introspect(tokens.access_token)).active;
    const first = await app.signIn(user);
    await operator.confirm(`/users/${user.id}/end-sign-ins`);
    const second = await app.signIn(user);
    expect([await isLive(first), await isLive(second)]).to.deep.equal([false, true]);
    const blocked = await operator.confirm(`/users/${user.id}/block`);
    expect([await isLive(second), (await app.authorize(user)).page.status]).to.deep.equal([false, 403]);
    expect((await operator.console('/users?status=blocked')).rows).to.have.length(1);
    await blocked.submit({}, 'Unblock');
    await enrolApp(await openEnrolment(tenant, user, new Browser()));
    expect((await operator.console(`/users/${user.id}`)).text).to.include('Second factorsAuthenticator app');
    await operator.confirm(`/users/${user.id}/reset-factors`);
    expect(await isLive(await app.signIn(user))).to.equal(true);
    expect((await operator.confirm(`/users/${operator.id}/block`)).alert).to.include('shut yourself out');
  });

  it('shows the claim for a user and a client, and why each other organization is missing', async () => {
    const user = await tenant.user();
    const [open, strict, unlisted, suspended] = [
      await tenant.orgOf(user),
      await tenant.orgOf(user, { security: { mfa_required: true } }),
      await tenant.orgOf(user),
      await tenant.orgOf(user),
    ];
    await tenant.core.ok.patch(suspended.path, { status: 'suspended' });
    const app = await tenant.app({ organizations: { mode: 'allowlist', ids: [open.id, strict.id] } });
    const { organizations, organizations_step_up } = (await app.signIn(user)).claims();
    const page = await operator.console(`/inspector?user=${user.email.toUpperCase()}&client=${app.id}`);
    expect(JSON.parse(page.dom.querySelector('pre').text)).to.deep.equal({ organizations, organizations_step_up });
    expect(page.text)
      .to.include(`${strict.name}It requires a second factor`)
      .and.include(`${unlisted.name}It is not on this client’s list`)
      .and.include(`${suspended.name}The organization is suspended`);
    expect((await operator.console('/inspector?user=nobody')).text).to.include('Nothing matches');
  });

  it('pages through the users that a search finds, and deletes one', async () => {
    const name = unique('Namesake');
    const users = await times(26, () => tenant.user({ profile: { name } }));
    const found = () => operator.console(`/users?q=${name.toUpperCase()}`);
    const first = await found();
    const second = await first.follow('Next');
    expect([first.rows.length, second.rows.length]).to.deep.equal([25, 1]);
    for (const { email } of users) expect(first.text + second.text).to.include(email);
    await operator.confirm(`/users/${users[0].id}/delete`);
    expect((await found()).text)
      .not.to.include(users[0].email)
      .and.not.include('Next');
  });
});
