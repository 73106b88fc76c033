import { expect } from 'chai';
import { ok, send } from './support/http.ts';
import { useTarget } from './support/target.ts';

describe('Protocol: discovery', () => {
  const target = useTarget();

  it('serves JSON that names the issuer it was asked of (Discovery 4.2, 4.3)', async () => {
    const answer = await send(`${target.issuer}/.well-known/openid-configuration`);
    expect(answer.headers.get('content-type')).to.match(/^application\/json/);
    expect(ok(answer).issuer).to.equal(target.issuer);
  });

  it('lists what every provider must support (Discovery 3)', () => {
    const { metadata } = target;
    expect(metadata).to.include.keys('authorization_endpoint', 'token_endpoint', 'jwks_uri');
    expect(metadata.subject_types_supported).to.include('public');
    expect(metadata.id_token_signing_alg_values_supported).to.include('RS256').and.not.include('none');
    expect(metadata.scopes_supported).to.include('openid');
  });

  it('has no member with an empty list (Discovery 4.2)', () => {
    const empty = Object.entries(target.metadata).filter(([, value]) => Array.isArray(value) && value.length === 0);
    expect(empty).to.deep.equal([]);
  });

  it('offers neither the implicit nor the password grant (RFC 9700 2.1.2, 2.4)', () => {
    expect(target.metadata.response_types_supported).to.deep.equal(['code']);
    expect(target.metadata.grant_types_supported).to.include('authorization_code');
    expect(target.metadata.grant_types_supported).not.to.include('implicit').and.not.include('password');
  });

  it('serves every endpoint that it advertises (RFC 8414 2)', async () => {
    const endpoints = Object.entries(target.metadata).filter(([name]) => name.endsWith('_endpoint'));
    expect(endpoints).to.have.length.of.at.least(6);
    for (const [name, url] of endpoints) {
      expect(new URL(String(url)).origin, name).to.equal(new URL(target.issuer).origin);
      const { status } = await send(String(url), { method: 'POST', body: new URLSearchParams() });
      expect(status, name).to.be.oneOf([200, 303, 400, 401]);
    }
  });

  it('serves the same endpoints with the well-known part before the path (RFC 8414 3.1, 3.3)', async () => {
    const { origin, pathname } = new URL(target.issuer);
    const { issuer, authorization_endpoint, token_endpoint, jwks_uri } = target.metadata;
    const metadata = ok(await send(`${origin}/.well-known/oauth-authorization-server${pathname}`));
    expect(metadata).to.include({ issuer, authorization_endpoint, token_endpoint, jwks_uri });
  });

  it('lets a script on any origin read the metadata and the keys (Discovery 3, 4)', async () => {
    const origin = 'https://anywhere.example.test';
    for (const url of [`${target.issuer}/.well-known/openid-configuration`, target.metadata.jwks_uri]) {
      const { headers } = await send(url, { headers: { origin } });
      expect(headers.get('access-control-allow-origin'), url).to.be.oneOf(['*', origin]);
    }
  });
});
