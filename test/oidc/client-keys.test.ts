import { randomUUID } from 'node:crypto';
import { expect } from 'chai';
import { exportJWK, generateKeyPair, SignJWT } from 'jose';
import * as oidc from 'openid-client';
import { expectRefusal } from '../support/api.ts';
import { App, CALLBACK } from '../support/app.ts';
import { newTenant } from '../support/muster.ts';
import { startReceiver } from '../support/receiver.ts';
import { rejection, times } from '../support/wait.ts';

describe('private_key_jwt', () => {
  let tenant;
  let pair;
  let jwks;
  before(async () => {
    tenant = await newTenant();
    pair = await generateKeyPair('ES256', { extractable: true });
    jwks = { keys: [await exportJWK(pair.publicKey)] };
  });

  const register = (fields) =>
    tenant.core.ok.post('/clients', { name: 'Keyed', type: 'm2m', scopes: ['read'], ...fields });
  const connect = (client, key = pair.privateKey) => App.connect(tenant.issuerUrl, client, oidc.PrivateKeyJwt(key));

  it('stands in for a secret, which the client then does not have', async () => {
    const client = await register({ type: 'web', redirect_uris: [CALLBACK], jwks });
    expect(client).to.include({ token_endpoint_auth_method: 'private_key_jwt' }).and.not.have.property('secret');
    const app = await connect(client);
    const tokens = await app.refresh(await app.signIn(await tenant.user()));
    expect((await app.introspect(tokens.access_token)).active).to.equal(true);
    for (const impostor of [
      await connect(client, (await generateKeyPair('ES256')).privateKey),
      await App.connect(tenant.issuerUrl, client),
    ]) {
      expect((await rejection(impostor.refresh(tokens))).status).to.equal(401);
    }
  });

  it('takes an assertion once, and only for this issuer', async () => {
    const { id } = await register({ jwks });
    const assertion = (audience) =>
      new SignJWT({ iss: id, sub: id, aud: audience, jti: randomUUID() })
        .setProtectedHeader({ alg: 'ES256' })
        .setIssuedAt()
        .setExpirationTime('1m')
        .sign(pair.privateKey);
    const send = async (client_assertion) => {
      const client_assertion_type = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';
      const body = new URLSearchParams({ grant_type: 'client_credentials', client_assertion_type, client_assertion });
      return (await fetch(`${tenant.issuerUrl}/token`, { method: 'POST', body })).status;
    };
    const good = await assertion(tenant.issuerUrl);
    expect((await times(5, () => send(good))).sort()).to.deep.equal([200, 401, 401, 401, 401]);
    expect(await send(await assertion('https://other.example'))).to.equal(401);
  });

  it('reads keys from jwks_uri, and follows no redirect there', async () => {
    const keys = await startReceiver((response) =>
      response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(jwks)),
    );
    expect((await (await connect(await register({ jwks_uri: keys.url }))).clientCredentials()).scope).to.equal('read');
    const redirector = await startReceiver((response) => response.writeHead(302, { location: keys.url }).end());
    expect(
      (await rejection((await connect(await register({ jwks_uri: redirector.url }))).clientCredentials())).status,
    ).to.be.oneOf([400, 401]);
    expect(keys.requests).to.have.length(1);
  });

  it('refuses private keys, nonsense, and keys for a public client', async () => {
    const bad = [
      { jwks: { keys: [await exportJWK(pair.privateKey)] } },
      { jwks: { keys: [{ kty: 'EC' }] } },
      { jwks: {} },
      { jwks, type: 'spa' },
    ];
    for (const fields of bad)
      expectRefusal(await tenant.core.post('/clients', { name: 'Bad', ...fields }), 400, 'invalid_request');
  });
});
