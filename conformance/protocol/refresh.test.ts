import { expect } from 'chai';
import { expectError, ok } from './support/http.ts';
import { useTarget } from './support/target.ts';

describe('Protocol: refresh', () => {
  const target = useTarget();

  it('gives a working access token and a new refresh token (RFC 6749 6)', async () => {
    const first = await target.rp.tokens();
    const second = ok(await target.rp.refresh(first.refresh_token));
    expect(second.access_token).not.to.equal(first.access_token);
    expect(second.refresh_token).to.be.a('string').and.not.equal(first.refresh_token);
    expect(ok(await target.rp.userinfo(second.access_token)).sub).to.equal(target.user.id);
  });

  it('keeps the subject and the time of sign-in in the new ID token (Core 12.2)', async () => {
    const first = await target.rp.tokens({ max_age: '3600' });
    const second = ok(await target.rp.refresh(first.refresh_token));
    const { sub, auth_time } = (await target.rp.verify(first.id_token, { requiredClaims: ['auth_time'] })).payload;
    expect((await target.rp.verify(second.id_token)).payload).to.include({ sub, auth_time });
  });

  it('narrows one access token, and leaves the refresh token its scope (RFC 6749 6)', async () => {
    const { refresh_token } = await target.rp.tokens({ scope: 'openid email' });
    const narrow = ok(await target.rp.refresh(refresh_token, { scope: 'openid' }));
    expect(ok(await target.rp.userinfo(narrow.access_token))).not.to.have.property('email');
    expect(ok(await target.rp.refresh(narrow.refresh_token)).scope.split(' ')).to.have.members(['openid', 'email']);
  });

  it('never widens the scope (RFC 6749 6)', async () => {
    const { refresh_token } = await target.rp.tokens();
    expectError(await target.rp.refresh(refresh_token, { scope: 'openid email' }), 400, 'invalid_scope');
  });

  it('binds the token to its client (RFC 6749 10.4)', async () => {
    const { refresh_token } = await target.rp.tokens();
    expectError(await (await target.newClient()).refresh(refresh_token), 400, 'invalid_grant');
  });

  it('ends the whole family when a replaced token comes back (RFC 9700 4.14.2)', async () => {
    const rp = await target.newClient({ refresh_grace: 0 });
    const first = await rp.tokens();
    const second = ok(await rp.refresh(first.refresh_token));
    expectError(await rp.refresh(first.refresh_token), 400, 'invalid_grant');
    expectError(await rp.refresh(second.refresh_token), 400, 'invalid_grant');
  });

  it('takes no other kind of token in its place (RFC 6749 5.2)', async () => {
    const { access_token, id_token } = await target.rp.tokens();
    for (const token of [access_token, id_token, await target.rp.code()]) {
      expectError(await target.rp.refresh(token), 400, 'invalid_grant');
    }
  });
});
