import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { expect } from 'chai';
import { createRemoteJWKSet, jwtVerify } from 'jose';
// The built one, since it starts a process from the file beside it.
import { startMuster } from 'muster-auth/testing';
import { App, ids } from '../../support/app.ts';
import { startReceiver } from '../../support/receiver.ts';
import { PASSWORD } from '../../support/tenant.ts';
import { eventually, rejection } from '../../support/wait.ts';

const audience = 'https://api.example.com';
const ADA = 'ada@example.com';

describe('The testing kit', () => {
  let muster;
  let keys;
  let acme;
  let globex;
  before(async () => {
    muster = await startMuster({
      audience,
      app: { scopes: ['invoices:read'], redirect_uris: ['https://app.example.test/callback'] },
      users: ['loner@example.com', { email: ADA, password: PASSWORD, profile: { name: 'Ada' } }],
      organizations: {
        acme: { members: { [ADA]: ['owner'], 'Bob@Example.com': ['member'] } },
        globex: { name: 'Globex Ltd', members: { [ADA]: ['billing:write'], 'bob@example.com': [] } },
        strict: { security: { mfa_required: true }, members: { 'cy@example.com': ['member'] } },
      },
    });
    ({ acme, globex } = muster.organizations);
    keys = createRemoteJWKSet(new URL(`${muster.issuer}/jwks.json`));
  });
  after(() => muster?.stop());

  async function claimsOf(...signIn) {
    const { access_token } = await muster.signIn(...signIn);
    return (await jwtVerify(access_token, keys, { issuer: muster.issuer, audience, typ: 'at+jwt' })).payload;
  }

  it('hands over each mail once, with its link and its code', async () => {
    await muster.client.updateIssuer({ body: { settings: { mailed_codes: true } } });
    const app = await App.connect(muster.issuer, muster.app);
    const ask = async () => (await app.begin()).page.submit({ email: 'loner@example.com' }, 'Email me a sign-in link');
    const page = await ask();
    expect((await page.submit({ code: (await muster.nextMail('Loner@example.com')).code })).atApp).to.equal(true);
    const { browser } = await ask();
    expect((await (await browser.open((await muster.nextMail('loner@example.com')).link)).submit()).atApp).to.equal(
      true,
    );
  });

  it('gives signed tokens for the users and organizations that it was given', async () => {
    const claims = await claimsOf(ADA);
    expect(claims.sub).to.equal((await muster.user(ADA)).id);
    expect(claims.scope.split(' ')).to.include('invoices:read');
    expect(claims.organizations.map(({ id, scopes }) => [id, scopes])).to.deep.equal([
      [acme.id, ['owner']],
      [globex.id, ['billing:write']],
    ]);
    expect(await claimsOf(claims.sub, { org: 'globex' })).to.include({ org_id: globex.id });
    expect([ids(await claimsOf('bob@example.com')).length, ids(await claimsOf('loner@example.com'))]).to.eql([2, []]);
  });

  it('holds them to the real rules, and says why it gives none', async () => {
    for (const [options, slip] of [
      [{ methods: ['sms'] }, 'sms'],
      [{ organization: 'acme' }, 'organization'],
    ])
      expect((await rejection(muster.signIn('ada@example.com', options))).message).to.include(`${slip} is not one of`);
    const { id } = muster.organizations.strict;
    expect((await claimsOf('cy@example.com')).organizations_step_up).to.deep.equal([id]);
    expect(ids(await claimsOf('cy@example.com', { methods: ['password', 'totp'] }))).to.deep.equal([id]);
    const refusalOf = async (...signIn) => (await rejection(muster.signIn(...signIn))).message;
    expect(await refusalOf('cy@example.com', { org: 'strict' })).to.include('has not met the rules');
    expect(await refusalOf(ADA, { org: 'strict' })).to.include('access_denied');
    expect(await refusalOf('typo@example.com')).to.include('There is no user typo@example.com');
    await muster.client.updateUser({
      user_id: (await muster.user('loner@example.com')).id,
      body: { status: 'blocked' },
    });
    expect(await refusalOf('loner@example.com')).to.include('blocked');
  });

  it('is a whole Muster, with refresh, introspection, hosted pages, webhooks and mail', async () => {
    const receiver = await startReceiver();
    await muster.client.createWebhook({ body: { url: receiver.url, events: ['organization.suspended'] } });
    const [app, tokens] = [await App.connect(muster.issuer, muster.app), await muster.signIn(ADA)];
    await muster.client.updateOrganization({ org_id: globex.id, body: { status: 'suspended' } });
    expect(ids((await app.refresh(tokens)).claims())).to.deep.equal([acme.id]);
    const api = await App.connect(muster.issuer, muster.verifierOptions.client);
    expect(ids(await api.introspect(tokens.access_token))).to.deep.equal([acme.id]);
    expect((await app.signIn({ email: ADA, password: PASSWORD })).claims().name).to.equal('Ada');
    expect((await receiver.event('organization.suspended')).orgid).to.equal(globex.id);

    await (await muster.clientAs(ADA)).createOwnInvitation({
      org: acme.id,
      body: { email: 'new@example.com', role: 'member' },
    });
    await eventually(async () =>
      (await readdir(muster.mailFolder).catch(() => [])).some((name) => name.endsWith('.eml')),
    );
  });

  it('leaves nothing after stop', async () => {
    expect(existsSync(dirname(muster.mailFolder))).to.equal(true);
    await Promise.all([muster.stop(), muster.stop()]);
    expect(existsSync(dirname(muster.mailFolder))).to.equal(false);
    expect((await rejection(muster.client.getCaller())).code).to.equal('network_error');
    expect((await rejection(muster.signIn(ADA))).message).to.include('has stopped');
  });

  it('names an option or a setting that it cannot start with', async () => {
    expect((await rejection(startMuster({ organisations: {} }))).message).to.include('organisations is not one of');
    const refusalOf = async (settings) => (await rejection(startMuster({ settings }))).message;
    expect(await refusalOf({ DATABASE_URL: '' })).to.include('DATABASE_URL cannot be set');
    expect(await refusalOf({ PORT: 'none' })).to.include('PORT must be a number');
  });
});
