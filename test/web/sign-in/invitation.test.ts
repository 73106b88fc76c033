import { expect } from 'chai';
import { MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant, onPostgres } from '../../support/muster.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { times } from '../../support/wait.ts';

/** Opens the link in a new browser and signs in or up, which leaves the question on the screen. */
const reachQuestion = async ({ link }) => (await new Browser().open(link)).submit({ password: PASSWORD });

describe('The invitation page', () => {
  let tenant;
  let core;
  let org;
  let email;
  before(async () => {
    tenant = await newTenant();
    core = tenant.core;
    await core.ok.patch('', { settings: { signup: 'invite_only' } });
  });
  beforeEach(async () => {
    org = await tenant.org();
    email = `${unique('guest')}@example.com`;
  });

  const members = () => core.ok.get(`${org.path}/members`);

  it('lets a newcomer sign up and accept, even where sign-up is by invitation', async () => {
    const invitation = await tenant.invite(org, email, { scopes: ['admin'], user_title: 'CFO' });
    expect((await (await reachQuestion(invitation)).submit({}, 'Accept invitation')).heading).to.equal(
      `You have joined ${org.name}`,
    );
    const claims = (await (await tenant.app()).signIn({ email, password: PASSWORD })).claims();
    expect(claims.email_verified).to.equal(true);
    expect(claims.organizations[0]).to.deep.include({ id: org.id, scopes: ['admin'], title: 'CFO' });
    expect((await core.ok.get(invitation.path)).accepted_at).to.be.a('number');
    expect((await tenant.eventTypes({ org_id: org.id })).slice(-2)).to.deep.equal([
      'organization.membership.created',
      'organization.invitation.accepted',
    ]);
  });

  it('opens sign-up to the invited address only', async () => {
    const form = await new Browser().open((await tenant.invite(org, email)).link);
    expect((await form.submit({ email: `other-${email}`, password: PASSWORD })).status).to.equal(403);
  });

  it('knows an existing user whatever the case or script of the address', async () => {
    const user = await tenant.user({ email: 'ada@xn--bcher-kva.example' });
    const { id } = await core.ok.post(`${org.path}/invitations`, { email_invited: 'Ada@Bücher.example', scopes: [] });
    // The mail server decodes the envelope's domain.
    const form = await new Browser().open((await tenant.muster.mailbox.next('ada@bücher.example')).link);
    expect(form.heading).to.equal('Sign in');
    await (await form.submit({ password: PASSWORD })).submit();
    expect((await members())[0].member_id).to.equal(user.id);
    expect((await core.ok.get(`${org.path}/invitations/${id}`)).status).to.equal('accepted');
  });

  it('is not spent by a GET or a HEAD, and says so on a second visit', async () => {
    const invitation = await tenant.invite(org, email);
    const question = await reachQuestion(invitation);
    for (const method of ['GET', 'HEAD']) {
      for (const browser of [new Browser(), question.browser])
        expect((await browser.request(`${invitation.link}&answer=accept`, { method })).status).to.equal(200);
    }
    expect((await core.ok.get(invitation.path)).status).to.equal('pending');
    await question.submit();
    moveClock(MINUTE);
    for (const page of [await question.submit(), await new Browser().open(invitation.link)]) {
      expect([page.status, page.heading]).to.deep.equal([200, 'You are already a member']);
    }
  });

  it('does not let a removed member back in with the old link', async () => {
    const question = await reachQuestion(await tenant.invite(org, email));
    await question.submit();
    await core.ok.delete(`${org.path}/members/${(await members())[0].member_id}`);
    moveClock(MINUTE);
    expect((await question.submit()).heading).to.equal('This invitation has been used');
    expect(await members()).to.deep.equal([]);
  });

  it('takes a no for an answer', async () => {
    const invitation = await tenant.invite(org, email);
    const question = await reachQuestion(invitation);
    await question.submit({}, 'Decline');
    expect((await question.submit()).status).to.equal(410);
    expect([(await core.ok.get(invitation.path)).status, await members()]).to.deep.equal(['declined', []]);
  });

  it('names both accounts when someone else is signed in, and carries the invitation through the switch', async () => {
    const other = await reachQuestion(await tenant.invite(await tenant.org(), `other-${email}`));
    const invitation = await tenant.invite(org, email);
    expect((await other.submit({ token: invitation.token })).status).to.equal(403);
    const page = await other.browser.open(invitation.link);
    expect(page.text).to.include(`for ${email}, but you are signed in as other-${email}`);
    await (await (await page.follow('Switch account')).submit({ password: PASSWORD })).submit();
    expect((await members()).map(({ user }) => user.email)).to.deep.equal([email]);
  });

  it('needs the mailed token: the address and the invitation’s id are not enough', async () => {
    const invitation = await tenant.invite(org, email);
    const squatter = await reachQuestion(await tenant.invite(await tenant.org(), email));
    const sibling = await tenant.sibling();
    for (const token of [invitation.id, '', (await sibling.invite(await sibling.org(), email)).token]) {
      expect((await squatter.submit({ token })).status).to.equal(404);
    }
    expect(await members()).to.deep.equal([]);
  });

  it('keeps the invitation open while the organization is suspended or full', async () => {
    await tenant.join(org, await tenant.user());
    const question = await reachQuestion(await tenant.invite(org, email));
    for (const changes of [{ status: 'suspended' }, { status: 'active', max_members: 1 }]) {
      await core.ok.patch(org.path, changes);
      expect((await question.submit()).status).to.equal(409);
    }
    await core.ok.patch(org.path, { max_members: 2 });
    expect((await question.submit()).status).to.equal(200);
    expect(await members()).to.have.length(2);
  });

  describe('on PostgreSQL', () => {
    const newRacingTenant = onPostgres();

    it('gives the last seat to one of those who accept at once', async () => {
      const racing = await newRacingTenant();
      const small = await racing.org({ max_members: 1 });
      const questions = await times(6, async (n) => reachQuestion(await racing.invite(small, `${n}-${email}`)));
      const pages = await Promise.all(questions.map((question) => question.submit()));
      expect(pages.map(({ status }) => status).sort()).to.deep.equal([200, 409, 409, 409, 409, 409]);
      expect(await racing.core.ok.get(`${small.path}/members`)).to.have.length(1);
    });
  });
});
