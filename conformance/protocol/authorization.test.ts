import { expect } from 'chai';
import { ok } from './support/http.ts';
import { CALLBACK, expectErrorPage, returned } from './support/relying-party.ts';
import { useTarget } from './support/target.ts';

describe('Protocol: authorization requests', () => {
  const target = useTarget();

  it('returns a code, and the state exactly as sent (RFC 6749 4.1.2)', async () => {
    const state = 'a b+c&d=e/%41"<>';
    const answer = returned(await target.rp.authorize({ state }));
    expect(answer.state).to.equal(state);
    expect(ok(await target.rp.redeem(answer.code))).to.have.property('access_token');
  });

  it('names the issuer in a success and in an error (RFC 9207 2, 3)', async () => {
    expect(target.metadata.authorization_response_iss_parameter_supported).to.equal(true);
    expect(returned(await target.rp.authorize()).iss).to.equal(target.issuer);
    expect(returned(await target.rp.authorize({ response_type: undefined })).iss).to.equal(target.issuer);
  });

  it('takes the request by POST (Core 3.1.2.1)', async () => {
    const agent = target.newAgent();
    const page = await agent.open(
      target.metadata.authorization_endpoint,
      target.rp.request({ state: 's' }).searchParams,
    );
    const { email, password } = target.user;
    expect(returned(await agent.submit(page, { email, password })))
      .to.include({ state: 's' })
      .and.have.property('code');
  });

  it('ignores a parameter that it does not know (RFC 6749 3.1)', async () => {
    expect(returned(await target.rp.authorize({ weather: 'fine' }))).to.have.property('code');
  });

  it('accepts display, locales and acr_values (Core 15.1)', async () => {
    const params = { display: 'popup', ui_locales: 'fi', claims_locales: 'fi', acr_values: 'urn:example:unknown' };
    expect(returned(await target.rp.authorize(params))).to.have.property('code');
  });

  it('keeps the query of a registered redirect URI (RFC 6749 3.1.2)', async () => {
    const redirect_uri = `${CALLBACK}?tenant=7`;
    const rp = await target.newClient({ redirect_uris: [redirect_uri] });
    expect(returned(await rp.authorize({ redirect_uri })))
      .to.include({ tenant: '7' })
      .and.have.property('code');
  });

  it('shows an error, and does not redirect, for an unknown client (RFC 6749 4.1.2.1)', async () => {
    expectErrorPage(await target.rp.authorize({ client_id: 'nobody' }));
  });

  for (const [what, redirect_uri] of Object.entries({
    'is missing': undefined,
    'is on another host': 'https://other.example.test/callback',
    'has a longer path': `${CALLBACK}/more`,
    'has an added query': `${CALLBACK}?more=1`,
    'differs in case': CALLBACK.replace('callback', 'Callback'),
    'differs in scheme': CALLBACK.replace('https', 'http'),
  })) {
    it(`shows an error when the redirect URI ${what} (Core 3.1.2.1; RFC 9700 2.1)`, async () => {
      expectErrorPage(await target.rp.authorize({ redirect_uri }));
    });
  }

  it('returns invalid_request, with the state, for no response_type (RFC 6749 4.1.2.1)', async () => {
    const answer = returned(await target.rp.authorize({ response_type: undefined, state: 's' }));
    expect(answer).to.include({ error: 'invalid_request', state: 's' }).and.not.have.property('code');
  });

  it('returns unsupported_response_type in the fragment for an implicit request (RFC 6749 4.2.2.1)', async () => {
    const { url } = await target.rp.authorize({ response_type: 'token' });
    const answer = Object.fromEntries(new URLSearchParams(url.hash.slice(1)));
    expect(answer).to.include({ error: 'unsupported_response_type' }).and.not.have.property('access_token');
  });

  it('refuses a repeated parameter (RFC 6749 3.1, 4.1.2.1)', async () => {
    expect(returned(await target.rp.authorize({ scope: ['openid', 'email'] })).error).to.equal('invalid_request');
  });

  it('says so when it does not take a request object (Core 6.1, 3.1.2.6)', async () => {
    expect(target.metadata.request_parameter_supported).not.to.equal(true);
    const answer = returned(await target.rp.authorize({ request: 'eyJhbGciOiJub25lIn0.e30.' }));
    expect(answer.error).to.equal('request_not_supported');
  });

  it('forbids framing of the sign-in page (RFC 9700 4.16)', async () => {
    const { response } = await target.newAgent().open(target.rp.request());
    expect(response?.headers.get('content-security-policy')).to.include("frame-ancestors 'none'");
  });
});
