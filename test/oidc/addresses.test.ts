import { request } from 'node:http';
import { json } from 'node:stream/consumers';
import { expect } from 'chai';
import * as oidc from 'openid-client';
import { APP_ORIGIN } from '../support/browser.ts';
import { newTenant, startMuster } from '../support/muster.ts';
import { freePort } from '../support/processes.ts';

const get = (port, path, headers) =>
  new Promise((resolve) => request({ host: '127.0.0.1', port, path, headers }, resolve).end());

describe('An issuer’s addresses', () => {
  it('are those of the contract, whatever the request’s headers say', async () => {
    const { muster, issuerId, issuerUrl } = await newTenant();
    const forged = { host: 'evil.test', 'x-forwarded-host': 'evil.test', 'x-forwarded-proto': 'https' };
    const metadata = await json(await get(muster.port, `/${issuerId}/.well-known/openid-configuration`, forged));
    expect(metadata).to.deep.include({
      issuer: issuerUrl,
      authorization_endpoint: `${issuerUrl}/authorize`,
      token_endpoint: `${issuerUrl}/token`,
      userinfo_endpoint: `${issuerUrl}/userinfo`,
      jwks_uri: `${issuerUrl}/jwks.json`,
      introspection_endpoint: `${issuerUrl}/introspect`,
      revocation_endpoint: `${issuerUrl}/revoke`,
      end_session_endpoint: `${issuerUrl}/logout`,
      response_types_supported: ['code'],
      code_challenge_methods_supported: ['S256'],
    });
    const { keys } = await (await fetch(metadata.jwks_uri)).json();
    expect(keys.map(({ alg, d }) => [alg, d]).sort()).to.deep.equal([
      ['ES256', undefined],
      ['EdDSA', undefined],
      ['RS256', undefined],
    ]);
  });

  it('let a browser client call from its own origin, and from no other', async () => {
    const tenant = await newTenant();
    const spa = await tenant.app({ type: 'spa' });
    const tokens = await spa.signIn(await tenant.user());
    const body = new URLSearchParams({
      grant_type: 'refresh_token',
      client_id: spa.id,
      refresh_token: tokens.refresh_token,
    });
    for (const [origin, status, allowed] of [
      ['https://evil.test', 400, null],
      [APP_ORIGIN, 200, APP_ORIGIN],
    ]) {
      for (const response of [
        await fetch(spa.endpoints.token_endpoint, { method: 'POST', body, headers: { origin } }),
        await fetch(spa.endpoints.userinfo_endpoint, {
          headers: { origin, authorization: `Bearer ${tokens.access_token}` },
        }),
      ]) {
        expect([response.status, response.headers.get('access-control-allow-origin')]).to.deep.equal([status, allowed]);
      }
    }
    const headers = {
      origin: APP_ORIGIN,
      'access-control-request-method': 'GET',
      'access-control-request-headers': 'authorization',
    };
    const preflight = await fetch(spa.endpoints.userinfo_endpoint, { method: 'OPTIONS', headers });
    expect(preflight.headers.get('access-control-allow-headers')).to.equal('authorization');
  });

  describe('under a sub-path', () => {
    let muster;
    let tenant;
    before(async () => {
      const port = await freePort();
      muster = await startMuster({ env: { PORT: String(port), MUSTER_URL: `http://localhost:${port}/auth/id/` } });
      tenant = await muster.tenant();
    });
    after(() => muster.stop());

    it('serve a whole sign-in, and RFC 8414 metadata at its own path', async () => {
      const user = await tenant.user();
      const app = await tenant.app();
      expect((await app.signIn(user)).claims().iss).to.equal(
        `http://localhost:${muster.port}/auth/id/${tenant.issuerId}`,
      );
      const options = { algorithm: 'oauth2', execute: [oidc.allowInsecureRequests] };
      const found = await oidc.discovery(new URL(tenant.issuerUrl), app.id, undefined, undefined, options);
      expect(found.serverMetadata().token_endpoint).to.equal(`${tenant.issuerUrl}/token`);
    });

    it('keep https, an odd port and secure cookies behind a proxy that ends TLS and strips the path', async () => {
      const { url } = await (await tenant.app()).request();
      await muster.restart({ MUSTER_URL: 'https://auth.example.test:8443/id' });
      const issuer = `https://auth.example.test:8443/id/${tenant.issuerId}`;
      const metadata = await json(await get(muster.port, `/${tenant.issuerId}/.well-known/openid-configuration`));
      expect(metadata).to.include({ issuer, token_endpoint: `${issuer}/token` });
      const { headers } = (await get(muster.port, `/${tenant.issuerId}/authorize${url.search}`)).resume();
      expect(headers.location).to.include(`${issuer}/interaction/`);
      for (const cookie of headers['set-cookie'])
        expect(cookie)
          .to.match(/secure/)
          .and.match(/httponly/)
          .and.include(`path=/id/${tenant.issuerId}/`);
    });
  });
});
