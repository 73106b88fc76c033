import { expect } from 'chai';
import { basic } from '../core-api.ts';
import { signedByStranger } from './support/forge.ts';
import { expectError, post } from './support/http.ts';
import { useTarget } from './support/target.ts';

describe('Protocol: introspection', () => {
  const target = useTarget();

  it('describes an access token as the token describes itself (RFC 7662 2.2)', async () => {
    const { access_token } = await target.rp.tokens({ scope: 'openid email' });
    const { iss, sub, aud, client_id, scope, exp, iat } = (await target.rp.verify(access_token)).payload;
    const expected = { active: true, iss, sub, aud, client_id, scope, exp, iat };
    expect(await target.rp.introspect(access_token)).to.deep.include(expected);
  });

  it('finds a token whatever the hint says (RFC 7662 2.1)', async () => {
    const { access_token, refresh_token } = await target.rp.tokens();
    const expected = { active: true, sub: target.user.id };
    expect(await target.rp.introspect(access_token, { token_type_hint: 'refresh_token' })).to.include(expected);
    expect(await target.rp.introspect(refresh_token, { token_type_hint: 'access_token' })).to.include(expected);
  });

  it('says only "not active" of an unknown or forged token (RFC 7662 2.2, 4)', async () => {
    const { access_token } = await target.rp.tokens();
    for (const token of ['never-issued', await signedByStranger(access_token)]) {
      expect(await target.rp.introspect(token)).to.deep.equal({ active: false });
    }
  });

  it('says the same to a client that may not ask about the token (RFC 7662 2.2)', async () => {
    const { access_token } = await target.rp.tokens();
    expect(await (await target.newClient()).introspect(access_token)).to.deep.equal({ active: false });
  });

  it('requires the caller to authenticate (RFC 7662 2.1, 2.3)', async () => {
    const { access_token: token } = await target.rp.tokens();
    const url = target.metadata.introspection_endpoint;
    expectError(await post(url, { token }, { authorization: basic(target.rp.id, 'wrong') }), 401, 'invalid_client');
    expectError(await post(url, { token, client_id: target.rp.id }), 401, 'invalid_client');
  });

  it('requires a token (RFC 7662 2.1)', async () => {
    expectError(await target.rp.call('introspection', {}), 400, 'invalid_request');
  });
});
