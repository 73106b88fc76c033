import { expect } from 'chai';
import { basic } from '../core-api.ts';
import { expectError, ok, post } from './support/http.ts';
import { useTarget } from './support/target.ts';

describe('Protocol: revocation', () => {
  const target = useTarget();

  it('ends an access token (RFC 7009 2.1)', async () => {
    const { access_token: token } = await target.rp.tokens();
    ok(await target.rp.call('revocation', { token }));
    expectError(await target.rp.userinfo(token), 401, 'invalid_token');
    expect(await target.rp.introspect(token)).to.deep.equal({ active: false });
  });

  it('ends a refresh token and the access tokens of its grant, despite a wrong hint (RFC 7009 2.1)', async () => {
    const { access_token, refresh_token } = await target.rp.tokens();
    ok(await target.rp.call('revocation', { token: refresh_token, token_type_hint: 'access_token' }));
    expectError(await target.rp.refresh(refresh_token), 400, 'invalid_grant');
    expectError(await target.rp.userinfo(access_token), 401, 'invalid_token');
  });

  it('answers 200 for a token that it does not know (RFC 7009 2.2)', async () => {
    expect((await target.rp.call('revocation', { token: 'never-issued' })).status).to.equal(200);
  });

  it('does not let one client end the tokens of another (RFC 7009 2.1)', async () => {
    const { access_token, refresh_token } = await target.rp.tokens();
    const other = await target.newClient();
    for (const token of [access_token, refresh_token]) {
      await other.call('revocation', { token });
      expect(await target.rp.introspect(token)).to.include({ active: true });
    }
  });

  it('revokes nothing for a wrong secret (RFC 7009 2.1, 2.2.1)', async () => {
    const { refresh_token: token } = await target.rp.tokens();
    const authorization = basic(target.rp.id, 'wrong');
    expectError(await post(target.metadata.revocation_endpoint, { token }, { authorization }), 401, 'invalid_client');
    expect(await target.rp.introspect(token)).to.include({ active: true });
  });
});
