import { createHash, randomBytes } from 'node:crypto';
import { expect } from 'chai';
import { type Answer, expectError, ok } from './support/http.ts';
import { type RelyingParty, returned } from './support/relying-party.ts';
import { useTarget } from './support/target.ts';

const newVerifier = () => randomBytes(32).toString('base64url');

const challengeFor = (verifier: string) => ({
  code_challenge: createHash('sha256').update(verifier).digest('base64url'),
  code_challenge_method: 'S256',
});

/** For the cases where the RFCs require a refusal and name no error code. */
function expectRefusal({ status, body, text }: Answer) {
  expect(status, text).to.equal(400);
  expect(body.error).to.be.oneOf(['invalid_request', 'invalid_grant']);
}

describe('Protocol: PKCE', () => {
  const target = useTarget();
  const code_verifier = newVerifier();
  const challenge = challengeFor(code_verifier);
  let spa: RelyingParty;

  before(async () => {
    spa = await target.newClient({ type: 'spa' });
  });

  it('advertises S256 alone (RFC 8414 2; RFC 9700 2.1.1)', () => {
    expect(target.metadata.code_challenge_methods_supported).to.deep.equal(['S256']);
  });

  it('gives a public client tokens for the right verifier (RFC 7636 4.6)', async () => {
    const tokens = ok(await spa.redeem(await spa.code(challenge), { code_verifier }));
    expect((await spa.verify(tokens.id_token)).payload.sub).to.equal(target.user.id);
  });

  it('refuses a wrong verifier (RFC 7636 4.6)', async () => {
    expectError(await spa.redeem(await spa.code(challenge), { code_verifier: newVerifier() }), 400, 'invalid_grant');
  });

  it('holds a confidential client to the challenge that it sent (RFC 9700 2.1.1)', async () => {
    expectError(await target.rp.redeem(await target.rp.code(challenge)), 400, 'invalid_grant');
  });

  it('refuses a verifier for a code that had no challenge (RFC 9700 4.8.2)', async () => {
    expectRefusal(await target.rp.redeem(await target.rp.code(), { code_verifier }));
  });

  it('requires a challenge of a public client (RFC 7636 4.4.1)', async () => {
    expect(returned(await spa.authorize()).error).to.equal('invalid_request');
  });

  it('refuses the plain method, named or implied (RFC 7636 4.3, 4.4.1)', async () => {
    for (const code_challenge_method of ['plain', undefined]) {
      const answer = returned(await spa.authorize({ code_challenge: code_verifier, code_challenge_method }));
      expect(answer.error).to.equal('invalid_request');
    }
  });

  it('refuses a verifier under 43 characters, even one that matches (RFC 7636 4.1)', async () => {
    const short = code_verifier.slice(1);
    expectRefusal(await spa.redeem(await spa.code(challengeFor(short)), { code_verifier: short }));
  });
});
