import { expect } from 'chai';
import person from '../user.json' with { type: 'json' };
import { signedByStranger, unsigned } from './support/forge.ts';
import { expectError, ok, post, send } from './support/http.ts';
import { useTarget } from './support/target.ts';

describe('Protocol: userinfo', () => {
  const target = useTarget();

  it('answers GET and POST with JSON about the subject of the ID token (Core 5.3.1, 5.3.2)', async () => {
    const { access_token, id_token } = await target.rp.tokens();
    const { sub } = (await target.rp.verify(id_token)).payload;
    for (const method of ['GET', 'POST']) {
      const answer = await target.rp.userinfo(access_token, method);
      expect(answer.headers.get('content-type')).to.match(/^application\/json/);
      expect(ok(answer).sub).to.equal(sub);
    }
  });

  it('takes the token in a form body (RFC 6750 2.2)', async () => {
    const { access_token } = await target.rp.tokens();
    expect(ok(await post(target.metadata.userinfo_endpoint, { access_token })).sub).to.equal(target.user.id);
  });

  it('refuses a token that is sent in two ways (RFC 6750 2, 3.1)', async () => {
    const { access_token } = await target.rp.tokens();
    const authorization = `Bearer ${access_token}`;
    const answer = await post(target.metadata.userinfo_endpoint, { access_token }, { authorization });
    expectError(answer, 400, 'invalid_request');
  });

  it('gives each scope its own claims, and no others (Core 5.4)', async () => {
    const { address, phone_number, phone_number_verified, ...profile } = person.profile;
    const byScope = {
      profile,
      email: { email: target.user.email, email_verified: true },
      address: { address },
      phone: { phone_number, phone_number_verified },
    };
    for (const [scope, claims] of Object.entries(byScope)) {
      const { access_token } = await target.rp.tokens({ scope: `openid ${scope}` });
      const others = Object.values(byScope).flatMap((each) => (each === claims ? [] : Object.keys(each)));
      const given = ok(await target.rp.userinfo(access_token));
      expect(given, scope).to.deep.include(claims).and.not.have.any.keys(others);
    }
  });

  it('challenges a request that has no token (RFC 6750 3, 3.1)', async () => {
    const { status, headers } = await send(target.metadata.userinfo_endpoint);
    expect(status).to.equal(401);
    expect(headers.get('www-authenticate'))
      .to.match(/\bBearer\b/)
      .and.not.include('error=');
  });

  it('refuses a forged token, and one of another kind (RFC 6750 3.1; RFC 9068 4)', async () => {
    const { access_token, id_token, refresh_token } = await target.rp.tokens();
    for (const token of [await signedByStranger(access_token), unsigned(access_token), id_token, refresh_token]) {
      const { status, headers } = await target.rp.userinfo(token);
      expect(status).to.equal(401);
      expect(headers.get('www-authenticate')).to.include('error="invalid_token"');
    }
  });

  it('refuses a token without the openid scope (Core 5.3; RFC 6750 3.1)', async () => {
    const { access_token } = await target.rp.tokens({ scope: 'email' });
    expectError(await target.rp.userinfo(access_token), 403, 'insufficient_scope');
  });
});
