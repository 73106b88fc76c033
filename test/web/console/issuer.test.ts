import { expect } from 'chai';
import { genericGrantRequest } from 'openid-client';
import { Webhook } from 'standardwebhooks';
import { MINUTE, moveClock } from '../../../src/platform/clock.ts';
import { basic } from '../../support/api.ts';
import { App } from '../../support/app.ts';
import { newTenant } from '../../support/muster.ts';
import { startReceiver } from '../../support/receiver.ts';
import { operatorOf } from '../../support/showcase.ts';
import { PASSWORD, unique } from '../../support/tenant.ts';
import { rejection } from '../../support/wait.ts';

describe('The console, for an issuer’s clients, keys, webhooks and settings,', () => {
  let tenant;
  let operator;
  before(async () => {
    tenant = await newTenant();
    operator = await operatorOf(tenant);
  });

  it('saves a client without disturbing what its form does not show', async () => {
    const app = await tenant.app({ refresh_grace: 0, scopes: ['a', 'b'], organizations: { include: ['slug'] } });
    const before = await tenant.core.ok.get(`/clients/${app.id}`);
    const saved = await (await operator.console(`/clients/${app.id}`)).submit({}, 'Save');
    expect({ ...(await tenant.core.ok.get(`/clients/${app.id}`)), updated_at: 0 }).to.deep.equal({
      ...before,
      updated_at: 0,
    });
    expect((await saved.submit({ redirect_uris: 'https://a.example/cb\r\nftp://b' }, 'Save')).faults[0]).to.include(
      'Must be https',
    );
    const rotated = await operator.confirm(`/clients/${app.id}/rotate-secret`);
    const introspect = (secret) =>
      fetch(app.endpoints.introspection_endpoint, {
        method: 'POST',
        headers: { authorization: basic(app.id, secret) },
        body: new URLSearchParams({ token: 'x' }),
      });
    expect([
      (await introspect(app.client.secret)).status,
      (await introspect(rotated.copy('Client secret'))).status,
    ]).to.deep.equal([401, 200]);
  });

  it('registers an app with its logout URI, sets its grant types, and makes an agent a member', async () => {
    const uris = { redirect_uris: 'https://a.example/cb', post_logout_redirect_uris: 'https://a.example/' };
    const made = await (await operator.console('/clients/new')).submit({ name: 'First', ...uris }, 'Register');
    await made.submit({ grant_types: ['authorization_code', 'client_credentials'], multi_resource: 'on' }, 'Save');
    expect(await tenant.core.ok.get(`/clients/${made.copy('Client ID')}`)).to.deep.include({
      post_logout_redirect_uris: ['https://a.example/'],
      grant_types: ['authorization_code', 'client_credentials'],
      multi_resource: true,
    });

    const org = await tenant.org();
    const page = await (await operator.console('/agents')).submit({ name: 'Robot' }, 'Create');
    await page.submit({ organization: org.slug, scopes: 'export' }, 'Add');
    const agent = await App.connect(tenant.issuerUrl, {
      id: page.copy('Client ID'),
      secret: page.copy('Client secret'),
    });
    expect((await agent.access(await agent.clientCredentials())).organizations[0]).to.deep.include({
      id: org.id,
      scopes: ['export'],
    });
  });

  it('lets no narrow operator make an agent an operator, or put it in another issuer’s organization', async () => {
    const narrow = await operatorOf(tenant, ['issuers.agents:write', 'issuers.organizations:write']);
    const [agent, foreign] = [await tenant.agent(), await (await tenant.sibling()).org()];
    const add = async (organization) =>
      (await (await narrow.console(`/agents/${agent.id}`)).submit({ organization, scopes: 'owner' }, 'Add')).status;
    expect([await add('super-admin'), await add(foreign.id)]).to.deep.equal([403, 400]);
    expect((await agent.access(await agent.clientCredentials())).organizations).to.deep.equal([]);
  });

  it('sets up an API’s client, and an app’s back-channel logout', async () => {
    const [api, app, { url }] = [await tenant.app({ type: 'm2m' }), await tenant.app(), await startReceiver()];
    const saving = async ({ id }, values) => {
      await (await operator.console(`/clients/${id}`)).submit(values, 'Save');
      return tenant.core.ok.get(`/clients/${id}`);
    };
    expect(await saving(api, { scopes: 'ssf.manage', introspects: 'https://api.example.com' })).to.deep.include({
      scopes: ['ssf.manage'],
      introspects: ['https://api.example.com'],
    });
    expect((await saving(app, { backchannel_logout_uri: url })).backchannel_logout_uri).to.equal(url);
    expect((await saving(app, { backchannel_logout_uri: '' })).backchannel_logout_uri).to.equal(null);
  });

  it('tries a sign-in through a redirect URI that serves one client, briefly, and buys no token', async () => {
    const trying = await operatorOf(tenant);
    const [app, other, user] = [await tenant.app(), await tenant.app(), await tenant.user()];
    const org = await tenant.orgOf(user);
    const page = await trying.console(`/clients/${app.id}`);
    const body = new URLSearchParams({ csrf: page.value('csrf') });
    const authorize = (await trying.browser.request(`${page.url}/try`, { method: 'POST', body })).headers.get(
      'location',
    );
    const result = await (await trying.browser.open(authorize)).submit({ email: user.email, password: PASSWORD });
    expect(result.heading).to.equal('The sign-in works');
    expect(result.text).to.include(user.id).and.include(org.id);
    const redirect = new URL(authorize).searchParams.get('redirect_uri');
    const grant = { code: result.url.searchParams.get('code'), redirect_uri: redirect };
    expect((await rejection(genericGrantRequest(app.config, 'authorization_code', grant))).error).to.equal(
      'invalid_grant',
    );
    expect((await trying.browser.open(result.url)).status).to.equal(400);
    const signIn = await (await result.follow('Back to the console')).follow('Switch account');
    expect((await signIn.submit({ email: trying.email, password: PASSWORD })).heading).to.equal('Overview');

    const statusFor = async (client, redirect_uri) => (await client.begin({ redirect_uri })).page.status;
    expect([
      await statusFor(app, redirect),
      await statusFor(other, redirect),
      await statusFor(app, `${redirect}&x=1`),
    ]).to.deep.equal([200, 400, 400]);
    moveClock(15 * MINUTE);
    expect(await statusFor(app, redirect)).to.equal(400);
  });

  it('makes management keys, after a recent sign-in', async () => {
    moveClock(15 * MINUTE);
    const asked = await operator.console('/keys/new');
    expect(asked.heading).to.equal('Sign in');
    const form = await asked.submit({ password: PASSWORD });
    expect((await form.submit({ name: 'Back end' })).faults).to.have.length(1);
    const made = await form.submit({ name: 'Back end', scopes: 'events:read' });
    const me = () => tenant.me({ id: made.copy('Key ID'), secret: made.copy('Secret') });
    expect((await me()).data.scopes).to.deep.equal(['events:read']);
    expect((await tenant.events({ event_types: 'api-key.created' })).at(-1)).to.deep.include({
      issuer_id: null,
      actor: { type: 'user', id: operator.id },
    });
    const rotated = await (await made.follow('Rotate: Back end')).submit();
    expect(rotated.copy('Secret')).not.to.equal(made.copy('Secret'));
    expect((await tenant.me({ id: made.copy('Key ID'), secret: rotated.copy('Secret') })).status).to.equal(200);
    await (await made.follow('Delete: Back end')).submit();
    expect((await me()).status).to.equal(401);
  });

  it('makes a webhook, shows its deliveries and replays one', async () => {
    const receiver = await startReceiver();
    const made = await (await operator.console('/webhooks/new')).submit({ url: receiver.url, events: 'tier.*' });
    expect(made.text).to.include('No deliveries yet');
    await tenant.admin.ok.post('/tiers', { name: unique('Tier') });
    const first = await receiver.nth(1);
    expect(
      new Webhook(made.copy('Signing secret')).sign(
        first.headers['webhook-id'],
        new Date(first.headers['webhook-timestamp'] * 1000),
        first.body,
      ),
    ).to.equal(first.headers['webhook-signature']);
    const replayed = await (await operator.browser.open(made.url)).submit({}, 'Replay: tier.created');
    expect([replayed.rows.length, (await receiver.nth(2)).body]).to.deep.equal([2, first.body]);
    expect((await replayed.follow('tier.created')).text).to.include(JSON.parse(first.body).id);
  });

  it('turns a webhook off, rotates its secret, and deletes it, as it does a client', async () => {
    const { url } = await startReceiver();
    const webhook = await tenant.account.ok.post('/webhooks', { url, events: ['tier.deleted'] });
    const path = `/webhooks/${webhook.id}`;
    await (await operator.console(`${path}/settings`)).submit({ enabled: [] }, 'Save');
    expect(await tenant.account.ok.get(path)).to.deep.include({ url, events: ['tier.deleted'], enabled: false });
    expect((await operator.confirm(`${path}/rotate-secret`)).copy('Signing secret'))
      .to.match(/^whsec_/)
      .and.not.equal(webhook.secret);
    for (const [api, each] of [
      [tenant.account, path],
      [tenant.core, `/clients/${(await tenant.app()).id}`],
    ]) {
      await operator.confirm(`${each}/delete`);
      expect((await api.get(each)).status, each).to.equal(404);
    }
  });

  it('finds events by type, text and id', async () => {
    const user = await tenant.user();
    const org = await tenant.orgOf(user);
    const types = async (query) =>
      (await operator.console(`/events?${query}`)).dom.querySelectorAll('td a').map(({ text }) => text);
    expect(await types(`q=${org.id}`)).to.deep.equal(['organization.membership.created', 'organization.created']);
    expect(await types(`q=${user.id}`)).to.deep.equal(['organization.membership.created', 'user.created']);
    expect(await types(`q=${user.email}&type=user.*`)).to.deep.equal(['user.created']);
  });

  it('saves the issuer’s settings, and rotates its keys', async () => {
    const changes = {
      name: 'Northwind',
      'settings.signup': 'invite_only',
      'settings.login_methods': ['password'],
      'settings.key_rotation_days': '',
    };
    const saved = await (await operator.console('/settings')).submit(changes);
    const { name, settings } = await tenant.core.ok.get('');
    expect(name).to.equal('Northwind');
    expect(settings).to.deep.include({
      signup: 'invite_only',
      login_methods: ['password'],
      key_rotation_days: null,
    });
    expect((await saved.submit({ 'settings.login_methods': [] })).faults).to.have.length(1);
    expect(
      (await operator.confirm('/settings/signing-keys/rotate')).rows.filter((row) => row.includes('Next')),
    ).to.have.length(3);
    const before = await tenant.core.ok.get('/signing-keys');
    await operator.confirm('/settings/signing-keys/replace');
    const after = await tenant.core.ok.get('/signing-keys');
    expect(after.map(({ status }) => status)).to.deep.equal(['signing', 'signing', 'signing']);
    expect(after.filter(({ kid }) => before.some((old) => old.kid === kid))).to.deep.equal([]);
  });

  it('saves the issuer’s branding', async () => {
    await (await operator.console('/settings/branding')).submit({ primary_color: '#0078d4' }, 'Save');
    expect((await tenant.core.ok.get('')).settings.branding).to.deep.equal({ primary_color: '#0078d4' });
  });

  it('edits and deletes a tier', async () => {
    const path = `/tiers/${(await tenant.admin.ok.post('/tiers', { name: unique('Tier') })).id}`;
    await (await operator.console(path)).submit({ default_max_users: '12' }, 'Save');
    expect((await tenant.admin.ok.get(path)).defaultMaxUsers).to.equal(12);
    await operator.confirm(`${path}/delete`);
    expect((await tenant.admin.get(path)).status).to.equal(404);
  });
});
