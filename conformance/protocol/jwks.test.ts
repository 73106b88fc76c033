import { expect } from 'chai';
import type { JWK } from 'jose';
import { ok, send } from './support/http.ts';
import { useTarget } from './support/target.ts';

describe('Protocol: JWKS', () => {
  const target = useTarget();
  let keys: JWK[];

  before(async () => {
    ({ keys } = ok(await send(target.metadata.jwks_uri)));
    expect(keys).not.to.have.length(0);
  });

  it('gives each key a type and an id of its own (RFC 7517 4.1, 4.5)', () => {
    for (const key of keys) expect(key).to.include.keys('kty', 'kid');
    expect(new Set(keys.map(({ kid }) => kid)).size).to.equal(keys.length);
  });

  it('publishes no private or symmetric part (RFC 7518 6.2.2, 6.3.2, 6.4)', () => {
    for (const key of keys) expect(key).not.to.have.any.keys('d', 'p', 'q', 'dp', 'dq', 'qi', 'oth', 'k');
  });

  it('has RSA keys of at least 2048 bits (RFC 7518 3.3)', () => {
    const sizes = keys.filter(({ kty }) => kty === 'RSA').map(({ n = '' }) => Buffer.from(n, 'base64url').length * 8);
    expect(sizes).not.to.have.length(0);
    expect(Math.min(...sizes)).to.be.at.least(2048);
  });

  it('signs with a published key, named by kid, for each advertised algorithm (Core 10.1)', async () => {
    for (const alg of target.metadata.id_token_signing_alg_values_supported as string[]) {
      const rp = await target.newClient({ response_signature_alg: alg });
      const { protectedHeader } = await rp.verify((await rp.tokens()).id_token);
      expect(protectedHeader.alg).to.equal(alg);
      expect(protectedHeader.kid).to.be.oneOf(keys.map(({ kid }) => kid));
    }
  });
});
