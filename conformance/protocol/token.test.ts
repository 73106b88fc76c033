import { expect } from 'chai';
import { basic } from '../core-api.ts';
import { expectError, ok, post } from './support/http.ts';
import { CALLBACK } from './support/relying-party.ts';
import { useTarget } from './support/target.ts';

describe('Protocol: the token endpoint', () => {
  const target = useTarget();
  const grant = async () => ({
    grant_type: 'authorization_code',
    code: await target.rp.code(),
    redirect_uri: CALLBACK,
  });

  it('answers with a bearer token that must not be cached (RFC 6749 5.1; Core 3.1.3.3)', async () => {
    const answer = await target.rp.redeem(await target.rp.code());
    expect(ok(answer)).to.include.keys('access_token', 'id_token');
    expect(answer.body.token_type).to.match(/^bearer$/i);
    expect(answer.body.expires_in).to.be.above(0);
    expect(answer.headers.get('cache-control')).to.include('no-store');
  });

  it('issues an ID token for this user and client, with the nonce (Core 2, 3.1.3.7)', async () => {
    const claims = await target.rp.idToken({ nonce: 'once-only' });
    expect(claims).to.include({ sub: target.user.id, nonce: 'once-only' });
    expect(claims.exp).to.be.above(Number(claims.iat));
    expect(await target.rp.idToken()).not.to.have.property('nonce');
  });

  it('issues access tokens in the JWT profile (RFC 9068 2.1, 2.2)', async () => {
    const { access_token } = await target.rp.tokens({ scope: 'openid email' });
    const { payload } = await target.rp.verify(access_token, { typ: 'at+jwt', requiredClaims: ['exp', 'iat', 'jti'] });
    expect(payload).to.include({ sub: target.user.id, client_id: target.rp.id });
    expect(String(payload.scope).split(' ')).to.have.members(['openid', 'email']);
  });

  it('says which scopes it granted when it drops one (RFC 6749 3.3)', async () => {
    expect((await target.rp.tokens({ scope: 'openid not-listed' })).scope).to.equal('openid');
  });

  it('takes the secret in the body too (RFC 6749 2.3.1)', async () => {
    const params = { ...(await grant()), client_id: target.rp.id, client_secret: target.rp.secret };
    expect(ok(await post(target.metadata.token_endpoint, params))).to.have.property('access_token');
  });

  it('answers a wrong secret with 401 and a challenge (RFC 6749 5.2)', async () => {
    const authorization = basic(target.rp.id, 'wrong');
    const answer = await post(target.metadata.token_endpoint, await grant(), { authorization });
    expectError(answer, 401, 'invalid_client');
    expect(answer.headers.get('www-authenticate')).to.match(/^Basic /);
  });

  it('does not take a confidential client on its id alone (RFC 6749 3.2.1)', async () => {
    const params = { ...(await grant()), client_id: target.rp.id };
    expectError(await post(target.metadata.token_endpoint, params), 401, 'invalid_client');
  });

  it('refuses two ways of authenticating at once (RFC 6749 2.3, 5.2)', async () => {
    const params = { client_id: target.rp.id, client_secret: target.rp.secret };
    expectError(await target.rp.redeem(await target.rp.code(), params), 400, 'invalid_request');
  });

  it('refuses a code the second time, and revokes what it gave (RFC 6749 4.1.2)', async () => {
    const code = await target.rp.code();
    const tokens = ok(await target.rp.redeem(code));
    expectError(await target.rp.redeem(code), 400, 'invalid_grant');
    expectError(await target.rp.userinfo(tokens.access_token), 401, 'invalid_token');
    expectError(await target.rp.refresh(tokens.refresh_token), 400, 'invalid_grant');
  });

  it('lets one of several simultaneous requests spend a code (RFC 6749 10.5)', async () => {
    const code = await target.rp.code();
    const answers = await Promise.all([1, 2, 3, 4].map(() => target.rp.redeem(code)));
    expect(answers.map(({ status }) => status).sort()).to.deep.equal([200, 400, 400, 400]);
  });

  it('binds a code to its client and its redirect URI (RFC 6749 4.1.3)', async () => {
    const redirect_uri = `${CALLBACK}/second`;
    const rp = await target.newClient({ redirect_uris: [CALLBACK, redirect_uri] });
    expectError(await target.rp.redeem(await rp.code()), 400, 'invalid_grant');
    expectError(await rp.redeem(await rp.code(), { redirect_uri }), 400, 'invalid_grant');
  });

  it('names what is wrong with a malformed request (RFC 6749 5.2)', async () => {
    expectError(await target.rp.redeem(undefined), 400, 'invalid_request');
    expectError(await target.rp.redeem('never-issued'), 400, 'invalid_grant');
    expectError(await target.rp.call('token', { grant_type: 'password' }), 400, 'unsupported_grant_type');
  });

  it('refuses a grant that the client does not have (RFC 6749 5.2)', async () => {
    expectError(await target.rp.call('token', { grant_type: 'client_credentials' }), 400, 'unauthorized_client');
  });

  it('gives a client its own token, within its scopes and with no refresh token (RFC 6749 4.4.3, 5.2)', async () => {
    const rp = await target.newClient({ type: 'm2m', scopes: ['reports:read'] });
    const ask = (scope: string) => rp.call('token', { grant_type: 'client_credentials', scope });
    const tokens = ok(await ask('reports:read'));
    expect(tokens).not.to.have.any.keys('refresh_token', 'id_token');
    expect((await rp.verify(tokens.access_token)).payload).to.include({ sub: rp.id, scope: 'reports:read' });
    expectError(await ask('reports:write'), 400, 'invalid_scope');
  });

  it('addresses a token to a listed resource, and to no other (RFC 8707 2)', async () => {
    const resource = 'https://api.example.test/';
    const rp = await target.newClient({ type: 'm2m', resources: [resource] });
    const ask = (resource: string) => rp.call('token', { grant_type: 'client_credentials', resource });
    const { payload } = await rp.verify(ok(await ask(resource)).access_token, { audience: resource });
    expect([payload.aud].flat()).to.deep.equal([resource]);
    expectError(await ask('https://other.example.test/'), 400, 'invalid_target');
  });
});
