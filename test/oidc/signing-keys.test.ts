import { expect } from 'chai';
import { decodeProtectedHeader } from 'jose';
import { keyRotationJob } from '../../src/model/issuers/key-rotation.ts';
import { keysCacheKey } from '../../src/model/issuers/signing-keys.ts';
import { DAY, HOUR, moveClock } from '../../src/platform/clock.ts';
import { expectRefusal } from '../support/api.ts';
import { newTenant } from '../support/muster.ts';
import { rejection } from '../support/wait.ts';

describe('Signing keys', () => {
  let tenant;
  let app;
  let user;
  beforeEach(async () => {
    tenant = await newTenant();
    [app, user] = [await tenant.app({ access_token_ttl: 86_400 }), await tenant.user()];
  });

  const published = async () => (await (await fetch(app.endpoints.jwks_uri)).json()).keys.map(({ kid }) => kid);
  // The cache's few seconds run by the real clock.
  const forgetCachedKeys = () => tenant.muster.platform.cache.forget(keysCacheKey(tenant.issuerId));
  const kidOf = (tokens) => decodeProtectedHeader(tokens.access_token).kid;
  const statuses = async ({ core } = tenant) => [
    ...new Set((await core.ok.get('/signing-keys')).map(({ status }) => status)),
  ];

  it('are published, then sign, and only then are the old ones retired', async () => {
    const before = await published();
    await tenant.core.ok.post('/signing-keys/rotate', {});
    const added = (await published()).filter((kid) => !before.includes(kid));
    expect(added).to.have.length(before.length);
    const early = await app.signIn(user);
    expect(before).to.include(kidOf(early));
    expectRefusal(await tenant.core.post('/signing-keys/rotate', {}), 409, 'conflict');

    moveClock(HOUR);
    await forgetCachedKeys();
    const late = await app.refresh(early);
    expect(added).to.include(kidOf(late)).and.include(decodeProtectedHeader(late.id_token).kid);
    expect((await app.userinfo(early)).sub).to.equal(user.id);
    expect(await statuses()).to.have.members(['signing', 'retiring']);

    moveClock(15 * DAY);
    await forgetCachedKeys();
    expect(await published()).to.have.members(added);
  });

  it('are withdrawn at once when one has leaked', async () => {
    const tokens = await app.signIn(user);
    await tenant.core.ok.post('/signing-keys/rotate', { immediate: true });
    expect(await published()).not.to.include(kidOf(tokens));
    expect((await rejection((await tenant.app()).access(tokens))).code).to.equal('ERR_JWKS_NO_MATCHING_KEY');
    const fresh = await tenant.app();
    expect((await fresh.userinfo(await fresh.signIn(user))).sub).to.equal(user.id);
    expect(await statuses()).to.deep.equal(['signing']);
  });

  it('rotate by themselves when they are due, unless the issuer says never', async () => {
    const never = await tenant.sibling({ settings: { key_rotation_days: null } });
    await tenant.core.ok.patch('', { settings: { key_rotation_days: 7 } });
    // Other tests' issuers are due too, and making keys for them all would take long.
    await tenant.muster.platform
      .db('issuers')
      .whereNot({ account_id: tenant.accountId })
      .update({ settings: { key_rotation_days: null } });
    moveClock(7 * DAY + HOUR);
    const job = keyRotationJob(tenant.muster.platform);
    while (!(await statuses()).includes('next')) expect(await job.run()).to.equal(true);
    expect(await statuses(never)).to.deep.equal(['signing']);
  });
});
