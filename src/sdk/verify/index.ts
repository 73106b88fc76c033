/** `muster-auth/verify`. Nothing in this folder imports anything but jose and its neighbours. */

export { expressGuard, fetchGuard, koaGuard, type Rule } from './adapters.ts';
export type { Caller } from './caller.ts';
export type { Membership, TokenClaims } from './claims.ts';
export { VerifyError } from './errors.ts';
export type { LiveOptions, VerifierOptions } from './options.ts';
export type { RequestLike } from './request.ts';
export { createVerifier, type Verifier } from './verifier.ts';
