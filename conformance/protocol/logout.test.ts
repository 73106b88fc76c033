import { expect } from 'chai';
import { signedByStranger, unsigned } from './support/forge.ts';
import { encode, expectError, ok, type Params } from './support/http.ts';
import { expectErrorPage, returned, SIGNED_OUT } from './support/relying-party.ts';
import { useTarget } from './support/target.ts';
import type { UserAgent } from './support/user-agent.ts';

describe('Protocol: logout', () => {
  const target = useTarget();
  let agent: UserAgent;
  let usual: { id_token_hint: string; post_logout_redirect_uri: string };

  const open = (params: Params) => agent.open(`${target.metadata.end_session_endpoint}?${encode(params)}`);
  const silently = async () => returned(await agent.open(target.rp.request({ prompt: 'none' })));

  beforeEach(async () => {
    agent ??= target.newAgent();
    usual = { id_token_hint: (await target.rp.tokens({}, agent)).id_token, post_logout_redirect_uri: SIGNED_OUT };
  });

  it('ends the sign-in, and returns with the state (RP-Initiated Logout 2, 3)', async () => {
    expect(returned(await open({ ...usual, state: 'a b&c' }), SIGNED_OUT)).to.deep.equal({ state: 'a b&c' });
    expect(await silently()).to.include({ error: 'login_required' });
  });

  it('takes the request by POST (RP-Initiated Logout 2)', async () => {
    const page = await agent.open(target.metadata.end_session_endpoint, encode(usual));
    expect(returned(page, SIGNED_OUT)).to.deep.equal({});
    expect(await silently()).to.include({ error: 'login_required' });
  });

  it('asks the user first when there is no hint (RP-Initiated Logout 2)', async () => {
    const question = await open({});
    expect(await silently()).to.have.property('code');
    expect((await agent.submit(question)).response?.status).to.equal(200);
    expect(await silently()).to.include({ error: 'login_required' });
  });

  it('asks first when the hint is not of this browser’s sign-in (RP-Initiated Logout 2)', async () => {
    const other = target.newAgent();
    const question = await other.open(`${target.metadata.end_session_endpoint}?${encode(usual)}`);
    expect(await silently()).to.have.property('code');
    expect(returned(await other.submit(question), SIGNED_OUT)).to.deep.equal({});
    expect(await silently()).to.include({ error: 'login_required' });
  });

  it('does not redirect when nothing says which client is asking (RP-Initiated Logout 3)', async () => {
    const { url } = await agent.submit(await open({ post_logout_redirect_uri: SIGNED_OUT }));
    expect(url.origin).to.equal(new URL(target.issuer).origin);
  });

  it('refuses an address that is not exactly a registered one (RP-Initiated Logout 3, 4)', async () => {
    for (const post_logout_redirect_uri of [`${SIGNED_OUT}?more=1`, 'https://other.example.test/']) {
      expectErrorPage(await open({ ...usual, post_logout_redirect_uri }));
    }
    expect(await silently()).to.have.property('code');
  });

  it('refuses a hint that it did not sign (RP-Initiated Logout 2, 4)', async () => {
    for (const id_token_hint of [await signedByStranger(usual.id_token_hint), unsigned(usual.id_token_hint)]) {
      expectErrorPage(await open({ ...usual, id_token_hint }));
    }
  });

  it('refuses a client_id that the hint was not issued to (RP-Initiated Logout 2)', async () => {
    expectErrorPage(await open({ ...usual, client_id: (await target.newClient()).id }));
  });

  it('ends refresh tokens, except those with offline_access (Back-Channel Logout 2.7; Core 11)', async () => {
    const online = await target.rp.tokens({}, agent);
    const offline = await target.rp.tokens({ scope: 'openid offline_access' }, agent);
    await open(usual);
    expectError(await target.rp.refresh(online.refresh_token), 400, 'invalid_grant');
    expect(ok(await target.rp.refresh(offline.refresh_token))).to.have.property('access_token');
  });
});
