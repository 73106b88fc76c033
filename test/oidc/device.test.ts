import { expect } from 'chai';
import * as oidc from 'openid-client';
import { MINUTE, moveClock } from '../../src/platform/clock.ts';
import { ids } from '../support/app.ts';
import { Browser } from '../support/browser.ts';
import { inspect, newPage, pressEnter } from '../support/chromium.ts';
import { newTenant, onPostgres } from '../support/muster.ts';
import { needs } from '../support/needs.ts';
import { rejection, times } from '../support/wait.ts';

const GRANT = 'urn:ietf:params:oauth:grant-type:device_code';

async function device(tenant, params = {}, fields = {}) {
  const app = await tenant.app({ type: 'native', grant_types: [GRANT, 'refresh_token'], redirect_uris: [], ...fields });
  const started = await oidc.initiateDeviceAuthorization(app.config, { scope: 'openid email', ...params });
  const poll = () => oidc.genericGrantRequest(app.config, GRANT, { device_code: started.device_code });
  const type = async (code = started.user_code) =>
    (await new Browser().open(started.verification_uri)).submit({ user_code: code });
  const approve = async ({ email, password }) => (await (await type()).submit()).submit({ email, password });
  return { app, started, poll, type, approve, refusal: async () => (await rejection(poll())).error };
}

describe('The device flow', () => {
  let tenant;
  let user;
  before(async () => {
    tenant = await newTenant();
    user = await tenant.user();
  });

  it('gives tokens once, after the user has confirmed the code and signed in', async () => {
    const org = await tenant.orgOf(user);
    const { app, started, approve, refusal, type } = await device(tenant);
    expect(await refusal()).to.equal('authorization_pending');
    expect((await approve(user)).heading).to.equal('Your device is connected');
    const tokens = await oidc.pollDeviceAuthorizationGrant(app.config, { ...started, interval: 0.01 });
    expect(tokens.claims()).to.include({ sub: user.id, email: user.email });
    expect(ids(await app.access(await app.refresh(tokens)))).to.include(org.id);
    expect(await refusal()).to.equal('invalid_grant');
    expect((await type()).alert).to.include('not right');
  });

  it('pins to an organization, and keeps out someone who is not in it', async () => {
    const org = await tenant.orgOf(user);
    const member = await device(tenant, { org: org.id });
    await member.approve(user);
    expect(ids((await member.poll()).claims())).to.deep.equal([org.id]);
    const outsider = await device(tenant, { org: org.id });
    expect((await outsider.approve(await tenant.user())).heading).not.to.equal('Your device is connected');
    expect(await outsider.refusal()).to.equal('access_denied');
  });

  it('takes the code however it is typed, and tells the device when the user says no', async () => {
    const { started, type, refusal } = await device(tenant);
    expect((await type('BCDF-GHJK')).status).to.equal(400);
    await (await type(` ${started.user_code.toLowerCase().replace('-', ' ')} `)).submit({}, 'Deny');
    expect(await refusal()).to.equal('access_denied');
  });

  it('asks a third party’s user for consent', async () => {
    const { approve, poll, refusal } = await device(tenant, {}, { first_party: false });
    const consent = await approve(user);
    expect(await refusal()).to.equal('authorization_pending');
    await consent.submit();
    expect((await poll()).claims().sub).to.equal(user.id);
  });

  it('gives nothing for a user who was blocked meanwhile, after expiry, or to a client without the grant', async () => {
    const [blocked, late, leaver] = [await device(tenant), await device(tenant), await tenant.user()];
    await blocked.approve(leaver);
    await tenant.core.ok.patch(`/users/${leaver.id}`, { status: 'blocked' });
    expect(await blocked.refusal()).to.equal('invalid_grant');
    moveClock(11 * MINUTE);
    expect(await late.refusal()).to.equal('expired_token');
    expect((await rejection(oidc.initiateDeviceAuthorization((await tenant.app()).config, {}))).status).to.equal(400);
  });

  describe('on PostgreSQL', () => {
    const postgresTenant = onPostgres();

    it('answers one of ten polls that arrive together', async () => {
      const racing = await postgresTenant();
      const { approve, poll } = await device(racing);
      await approve(await racing.user());
      expect((await times(10, () => poll().catch(() => undefined))).filter(Boolean)).to.have.length(1);
    });
  });

  describe('in Chromium', () => {
    needs('Chromium');

    it('works from the complete address, on pages that are accessible', async () => {
      const { started, poll } = await device(tenant);
      const page = await newPage();
      await page.goto(started.verification_uri);
      await inspect(page, 'device');
      await page.goto(started.verification_uri_complete);
      await page.getByText(started.user_code).waitFor();
      await inspect(page, 'device-confirm');
      await page.getByRole('button', { name: 'Continue' }).click();
      await page.getByLabel('Email').fill(user.email);
      await page.getByLabel('Password').fill(user.password);
      await pressEnter(page);
      await page.getByText('Your device is connected').waitFor();
      expect((await poll()).claims().sub).to.equal(user.id);
    });
  });
});
