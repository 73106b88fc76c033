import { expect } from 'chai';
import { DAY, MINUTE, moveClock } from '../../src/platform/clock.ts';
import { expectRefusal } from '../support/api.ts';
import { Browser } from '../support/browser.ts';
import { newTenant, onPostgres } from '../support/muster.ts';
import { visitor } from '../support/showcase.ts';
import { PASSWORD, unique } from '../support/tenant.ts';
import { eventually, times } from '../support/wait.ts';

const NEW_PASSWORD = 'a whole new phrase 9';

const newAddress = () => `${unique('person')}@example.com`;
const accepted = (answers) => answers.filter(({ status }) => status < 300).length;

/** All that has been mailed to an address, once nothing is left in the queue. */
async function mailTo({ muster }, email) {
  await eventually(async () => !(await muster.platform.db('outbox').where({ kind: 'mail', attempts: 0 }).first()));
  await eventually(async () => !(await muster.platform.db('outbox').where({ kind: 'mail', attempts: 1 }).first()));
  return muster.mailbox.unread(email);
}

describe('Bounds on mail', () => {
  let tenant;
  before(async () => {
    tenant = await newTenant();
  });

  const open = (path, browser = new Browser()) => browser.open(tenant.issuerUrl + path);
  const askForMagic = async (email) => (await open('/sign-in')).submit({ email }, 'Email me a sign-in link');
  const askForReset = async (email) => (await open('/forgot-password')).submit({ email });
  const linkTo = async (email, path) => (await mailTo(tenant, email)).findLast(({ link }) => link.includes(path))?.link;

  async function signUp(email = newAddress()) {
    const account = await (await open('/sign-up')).submit({ email, password: PASSWORD });
    const post = (path, fields = {}) =>
      account.browser.open(`${tenant.issuerUrl}/account${path}`, {
        method: 'POST',
        body: new URLSearchParams({ csrf: account.value('csrf'), ...fields }),
      });
    return { email, post, api: tenant.apiFor(account.browser) };
  }

  /** Invites from an organization that is made for it, and deleted afterwards. */
  async function inviteOnce({ api }, email) {
    const { organization } = (await api.post('/organizations', { name: unique('Org') })).body;
    const answer = await api.post(`/organizations/${organization.id}/invitations`, { email });
    await tenant.core.ok.delete(`/organizations/${organization.id}`);
    return answer;
  }

  it('hold one sender to three invitations to an address, whatever they revoke or delete, and to ten a day', async () => {
    const [sender, other, email] = [await tenant.person(), await tenant.person(), newAddress()];
    const answers = [];
    for (let count = 0; count < 4; count++) answers.push(await inviteOnce(sender, email));
    expect(answers.map(({ status }) => status)).to.deep.equal([201, 201, 201, 429]);
    expectRefusal(answers[3], 429, 'rate_limited');
    expect(Number(answers[3].headers.get('retry-after'))).to.be.within(1, 15 * 60);
    expect((await inviteOnce(other, email)).status).to.equal(201);

    const org = await tenant.org();
    const admin = await visitor(tenant, org, ['admin']);
    const [api, path, guest] = [tenant.apiFor(admin.browser), `${org.path}/invitations`, newAddress()];
    for (let count = 0; count < 10; count++) {
      await api.ok.delete(`${path}/${(await api.ok.post(path, { email: guest })).id}`);
      moveClock(15 * MINUTE);
    }
    expectRefusal(await api.post(path, { email: guest }), 429, 'rate_limited');
    moveClock(DAY);
    await api.ok.post(path, { email: guest });
  });

  it('keep an address under ten mails of all kinds, with room for its owner and for the operator', async () => {
    const email = newAddress();
    const squatter = await signUp(email);
    await times(5, () => squatter.post('/verification'));
    for (const sender of [...(await times(3, () => signUp())), ...(await times(2, () => tenant.person()))])
      await times(2, () => inviteOnce(sender, email));
    await times(6, () => askForReset(email));
    await times(6, () => askForMagic(email));
    await tenant.core.ok.post(`${(await tenant.org()).path}/invitations`, { email_invited: email, scopes: [] });
    expect((await mailTo(tenant, email)).length).to.be.below(10);
    expect((await (await new Browser().open(await linkTo(email, '/magic-link'))).submit()).url.pathname).to.match(
      /account$/,
    );
    expect(await linkTo(email, '/reset-password')).to.be.a('string');
  });

  it('leave other organizations room, however many throwaway accounts invite an address', async () => {
    const email = newAddress();
    expect(accepted(await times(5, async () => inviteOnce(await signUp(), email)))).to.equal(3);
    expect((await inviteOnce(await tenant.person(), email)).status).to.equal(201);
  });

  it('count invitations to one mailbox together, whatever follows a plus', async () => {
    const [org, name] = [await tenant.org(), unique('person')];
    const { api } = await tenant.person(org, ['admin']);
    const invite = (count) => api.post(`${org.path}/invitations`, { email: `${name}+${count}@example.com` });
    expect(accepted(await times(12, invite))).to.equal(9);
  });

  it('count sign-ups to one mailbox together, and leave its plain and its verified addresses their links', async () => {
    const name = unique('person');
    const owners = [
      await tenant.user({ email: `${name}@example.com`, email_verified: false }),
      await tenant.user({ email: `${name}+shop@example.com`, email_verified: true }),
    ];
    const squatters = await times(10, (count) => signUp(`${name}+${count}@example.com`));
    await askForReset(squatters[0].email);
    expect((await Promise.all(squatters.map(({ email }) => mailTo(tenant, email)))).flat()).to.have.length(9);
    for (const { email } of owners) {
      await askForReset(email);
      expect(await linkTo(email, '/reset-password')).to.be.a('string');
    }
  });

  it('hold the sign-ups of one network address to thirty invitations a day, until they are verified', async () => {
    moveClock(DAY);
    const { api } = await signUp();
    const { organization } = (await api.post('/organizations', { name: unique('Org') })).body;
    const answers = await times(31, () =>
      api.post(`/organizations/${organization.id}/invitations`, { email: newAddress() }),
    );
    expect(accepted(answers)).to.equal(30);
    expect(answers.find(({ status }) => status === 429).body.error_description).to.include('Verify your own address');
    expect((await inviteOnce(await signUp(), newAddress())).status).to.equal(429);
    expect((await inviteOnce(await tenant.person(), newAddress())).status).to.equal(201);
  });

  it('refuse the operator’s invitation whole, once an address has had six', async () => {
    const [org, email] = [await tenant.org(), newAddress()];
    const { path } = await tenant.invite(org, email);
    expect(accepted(await times(8, () => tenant.core.post(`${path}/resend`)))).to.equal(5);
    await tenant.core.ok.post(`${path}/revoke`);
    const events = await tenant.eventTypes();
    expectRefusal(
      await tenant.core.post(`${org.path}/invitations`, { email_invited: email, scopes: [] }),
      429,
      'rate_limited',
    );
    expect(await tenant.core.ok.get(`${org.path}/invitations`)).to.have.length(1);
    expect(await tenant.eventTypes()).to.deep.equal(events);
  });

  it('skip and name a full address of a list in the portal, in the organization’s language', async () => {
    const [org, email, other] = [await tenant.org({ default_locale: 'de' }), newAddress(), newAddress()];
    const admin = await visitor(tenant, org, ['admin']);
    await times(3, () => inviteOnce({ api: tenant.apiFor(admin.browser) }, email));
    const page = await (await admin.portal('/invitations')).submit({ emails: `${email}, ${other}`, role: 'member' });
    expect(page.text).to.include(`: 1. An ${email} wurden zu viele E-Mails gesendet.`);
    const stored = await tenant.core.ok.get(`${org.path}/invitations`);
    expect(stored.map(({ email_invited }) => email_invited)).to.deep.equal([other]);
    expect(await mailTo(tenant, other)).to.have.length(1);
  });

  it('leave the owner a link that works, when a squatter asks for links and then changes the password', async () => {
    const squatter = await signUp();
    await times(6, () => askForReset(squatter.email));
    const changed = await squatter.post('/password', { current_password: PASSWORD, password: NEW_PASSWORD });
    expect(changed.url.search).to.equal('?done=password');
    await times(6, () => askForReset(squatter.email));
    expect((await mailTo(tenant, squatter.email)).length).to.be.below(10);
    const form = await new Browser().open(await linkTo(squatter.email, '/reset-password'));
    expect((await form.submit({ password: 'the rightful owner 12' })).url.pathname).to.match(/account$/);
  });

  it('leave the owner a link that works, when a stranger asks for links through their own organization', async () => {
    const [user, org, app] = [await tenant.user(), await tenant.org(), await tenant.app()];
    const { page } = await app.begin({ org: org.id });
    await times(6, () => page.submit({ email: user.email }, 'Email me a sign-in link'));
    await tenant.core.ok.patch(org.path, { default_login_methods: ['password'] });
    await askForMagic(user.email);
    const browser = new Browser();
    await (await browser.open(await linkTo(user.email, '/magic-link'))).submit();
    expect((await open('/account', browser)).text).to.include(user.email);
  });

  it('send a sixth link once the first five are spent', async () => {
    const { email } = await tenant.user();
    await times(5, () => askForMagic(email));
    await (await new Browser().open(await linkTo(email, '/magic-link'))).submit();
    await askForMagic(email);
    expect((await new Browser().open(await linkTo(email, '/magic-link'))).status).to.equal(200);
  });

  describe('on PostgreSQL', () => {
    const newRacingTenant = onPostgres();

    /** Each invitation has been counted, or waits its turn to be, before any is queued. */
    async function atOnce({ muster }, invitations, waitingIn) {
      const holder = await muster.platform.db.transaction();
      await holder.raw('LOCK TABLE outbox IN SHARE MODE');
      const answers = Promise.all(invitations.map((invite) => invite()));
      const waiting = `SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'
                       AND query ~* ?`;
      try {
        await eventually(async () => {
          await holder.raw('SELECT pg_stat_clear_snapshot()');
          return (await holder.raw(waiting, [waitingIn])).rowCount >= invitations.length;
        });
      } finally {
        await holder.commit();
      }
      return answers;
    }

    it('hold when invitations to one address are counted at the same moment', async () => {
      const [racing, email] = [await newRacingTenant(), newAddress()];
      const invitations = await times(7, async () => {
        const org = await racing.org();
        const { api } = await racing.person(org, ['admin']);
        return () => api.post(`${org.path}/invitations`, { email });
      });
      expect(accepted(await atOnce(racing, invitations, 'advisory|insert'))).to.equal(5);
    });

    it('do not make one key’s invitations wait for each other', async () => {
      const racing = await newRacingTenant();
      const invitations = await times(3, async () => {
        const { path } = await racing.org();
        return () => racing.core.post(`${path}/invitations`, { email_invited: newAddress(), scopes: [] });
      });
      expect(accepted(await atOnce(racing, invitations, 'insert'))).to.equal(3);
    });
  });
});
