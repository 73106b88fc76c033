import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect } from 'chai';
import PostalMime from 'postal-mime';
import { DAY, HOUR, MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { expectRefusal } from '../../support/api.ts';
import { Browser } from '../../support/browser.ts';
import { newTenant, startMuster } from '../../support/muster.ts';
import { unique } from '../../support/tenant.ts';
import { eventually } from '../../support/wait.ts';

describe('Invitations', () => {
  let tenant;
  let core;
  let org;
  let email;
  before(async () => {
    tenant = await newTenant();
    core = tenant.core;
  });
  beforeEach(async () => {
    org = await tenant.org();
    email = `${unique('guest')}@example.com`;
  });

  const create = (fields) =>
    core.post(`${org.path}/invitations`, { email_invited: email, scopes: ['member'], ...fields });

  it('are frozen while their organization is suspended', async () => {
    const frozen = await tenant.org();
    const { path } = await tenant.invite(frozen, 'frozen@example.com');
    await tenant.core.ok.patch(frozen.path, { status: 'suspended' });
    for (const change of [{ scopes: ['admin'] }, { expires_at: Date.now() + 60_000 }])
      expectRefusal(await tenant.core.patch(path, change), 409, 'conflict');
  });

  it('are mailed as text and HTML, with a token that is nowhere else', async () => {
    const name = `<b>${unique('Acme')}</b> & Co`;
    await core.ok.patch(org.path, { display_name: name });
    const invitation = await tenant.invite(org, email, {
      message: '<script>hi</script>',
      inviter: { name: 'Grace\r\nBcc: x@example.com' },
    });
    const { mail, link, token } = invitation;
    expect(invitation).to.include({ status: 'pending', expires_at: invitation.created_at + 7 * DAY });
    expect(link).to.equal(`${tenant.issuerUrl}/accept-org-invite?token=${token}`);
    expect(token).to.match(/^[0-9a-f]{64}$/);
    expect(mail).to.deep.include({ subject: `Join ${name}`, recipients: [email] });
    expect(mail.text).to.include('<script>hi</script>').and.include('Grace');
    expect(mail.html)
      .to.include(`href="${link}"`)
      .and.include('&lt;script&gt;')
      .and.not.match(/<script>|<b>/);
    const stored = await tenant.muster.platform.db('invitations').where({ id: invitation.id }).first();
    expect(
      JSON.stringify([await core.ok.get(invitation.path), await tenant.events(), stored.token.toString()]),
    ).not.to.include(token);
  });

  it('link under invitation_base_url when there is one, with the organization’s own message', async () => {
    const sibling = await tenant.sibling({ settings: { invitation_base_url: 'https://app.example.test/join/' } });
    const { link, token, mail } = await sibling.invite(
      await sibling.org({ invitation_message: 'Welcome aboard' }),
      email,
    );
    expect(link).to.equal(`https://app.example.test/join/accept-org-invite?token=${token}`);
    expect(mail.text).to.include('Welcome aboard');
  });

  it('to the super-admin organization never link to an address that a lesser key could have set', async () => {
    const sibling = await tenant.sibling({ settings: { invitation_base_url: 'https://app.example.test/' } });
    expect((await sibling.invite(await sibling.superAdminOrg(), email)).link).to.include(sibling.issuerUrl);
  });

  it('are revoked when their invitee, who joined another way, is removed', async () => {
    const { path } = await tenant.invite(org, email);
    const { member_id } = await tenant.join(org, await tenant.user({ email }));
    await core.ok.delete(`${org.path}/members/${member_id}`);
    expect((await core.ok.get(path)).status).to.equal('revoked');
  });

  it('are resent with the same link', async () => {
    const invitation = await tenant.invite(org, email);
    expect((await core.post(`${invitation.path}/resend`)).status).to.equal(204);
    expect((await tenant.muster.mailbox.next(email)).link).to.equal(invitation.link);
  });

  it('are refused for an address that has one pending or is a member, and while they are turned off', async () => {
    await create();
    expectRefusal(await create({ email_invited: email.toUpperCase() }), 409, 'conflict');
    const member = await tenant.user();
    await tenant.join(org, member);
    expectRefusal(await create({ email_invited: member.email }), 409, 'conflict');
    await core.ok.patch(org.path, { invitation_enabled: false });
    expectRefusal(await create({ email_invited: 'new@example.com' }), 409, 'conflict');
    expectRefusal(await create({ expires_in_seconds: 30 * 86_400 + 1 }), 400, 'invalid_request', 'expires_in_seconds');
    expectRefusal(await create({ email_invited: 'nobody' }), 400, 'invalid_request', 'email_invited');
  });

  it('are neither made nor resent while the organization is suspended', async () => {
    const invitation = await tenant.invite(org, email);
    await core.ok.patch(org.path, { status: 'suspended' });
    expectRefusal(await create({ email_invited: 'new@example.com' }), 409, 'conflict');
    expectRefusal(await core.post(`${invitation.path}/resend`), 409, 'conflict');
  });

  it('can be changed, resent and revoked only while pending', async () => {
    const { path, link } = await tenant.invite(org, email, { user_title: 'Intern' });
    const changes = {
      scopes: ['admin'],
      user_title: null,
      message: 'Soon',
      expires_at: Date.now() + 20 * DAY,
      metadata: { a: 1 },
    };
    expect(await core.ok.patch(path, changes)).to.deep.include(changes);
    for (const expires_at of [Date.now() - 1, Date.now() + 31 * DAY])
      expectRefusal(await core.patch(path, { expires_at }), 400, 'invalid_request', 'expires_at');
    expect((await core.post(`${path}/revoke`)).status).to.equal(204);
    expect((await core.ok.get(path)).revoked_at).to.be.a('number');
    for (const response of [
      await core.patch(path, {}),
      await core.post(`${path}/revoke`),
      await core.post(`${path}/resend`),
    ]) {
      expectRefusal(response, 400, 'invalid_request');
    }
    expect((await new Browser().open(link)).heading).to.equal('This invitation was revoked');
    expect(await tenant.eventTypes({ org_id: org.id, event_types: 'organization.invitation.*' })).to.deep.equal(
      ['created', 'updated', 'revoked'].map((verb) => `organization.invitation.${verb}`),
    );
  });

  it('expire on time, with one event each, and make way for a new one', async () => {
    const replaced = await tenant.invite(org, email, { expires_in_seconds: 3600 });
    const forgotten = await tenant.invite(org, `other-${email}`, { expires_in_seconds: 3600 });
    moveClock(HOUR);
    const listed = async (status) =>
      (await core.ok.get(`${org.path}/invitations?status=${status}`)).map(({ id }) => id);
    expect([await listed('expired'), await listed('pending')]).to.deep.equal([[replaced.id, forgotten.id], []]);
    expect((await new Browser().open(replaced.link)).heading).to.equal('This invitation has expired');
    expectRefusal(await core.patch(forgotten.path, { expires_at: Date.now() + DAY }), 400, 'invalid_request');
    expect((await create()).status).to.equal(201);
    await tenant.muster.sweep();
    const events = await tenant.events({ org_id: org.id, event_types: 'organization.invitation.expired' });
    expect(events.map(({ data }) => data.id)).to.have.members([replaced.id, forgotten.id]);
  });

  describe('with trouble on the way', () => {
    let muster;
    before(async () => {
      muster = await startMuster();
    });
    after(() => muster.stop());

    const inviteAt = async (own) =>
      own.core.ok.post(`${(await own.org()).path}/invitations`, { email_invited: email, scopes: [] });

    it('are sent once the mail server takes them, even after a restart', async () => {
      muster.mailbox.refusing.add(email);
      await inviteAt(await muster.tenant());
      await eventually(() => muster.mailbox.refused.includes(email));
      await muster.restart();
      muster.mailbox.refusing.clear();
      moveClock(MINUTE);
      expect((await muster.mailbox.next(email)).link).to.include('/accept-org-invite?token=');
    });

    it('are written to the data folder when there is no mail server', async () => {
      await muster.restart({ SMTP_URL: '', MUSTER_MAIL_FROM: 'Acme <hello@acme.test>' });
      await inviteAt(await muster.tenant());
      const folder = join(muster.folder, 'mail');
      const file = await eventually(async () =>
        (await readdir(folder).catch(() => [])).find((name) => name.endsWith('.eml')),
      );
      const mail = await PostalMime.parse(await readFile(join(folder, file)));
      expect([mail.from.address, mail.to[0].address]).to.deep.equal(['hello@acme.test', email]);
    });
  });
});
