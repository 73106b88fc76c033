import { decodeJwt, decodeProtectedHeader } from 'jose';
import { errors } from 'oidc-provider';
import { ApiError } from '../http/errors.ts';
import { checkStorable } from '../http/validate.ts';
import { type OidcContext, textParam } from './request-state.ts';

/** The library copies and stores the JSON that it is sent, however deep, and runs out of stack doing so. */

const MAX_DEPTH = 12;

/** The `claims` parameter is kept with the request and its grant, so it has the bounds of any other stored JSON. */
export function boundClaims(_ctx: OidcContext, claims: unknown): void {
  try {
    checkStorable(claims, [], 'claims');
  } catch (error) {
    if (!(error instanceof ApiError)) throw error;
    throw new errors.InvalidRequest('claims parameter is nested too deeply, or holds what cannot be stored');
  }
}

/** Runs while the library looks up the client: it has read the form by then, and not yet used the assertion. */
export function boundJwts(ctx: OidcContext): void {
  if (isDeepJwt(textParam(ctx.oidc.params, 'client_assertion')))
    throw new errors.InvalidRequest('client_assertion is nested too deeply');
  if (isDeepJwt(ctx.get('dpop'))) throw new errors.InvalidDpopProof('DPoP proof is nested too deeply');
}

function isDeepJwt(jwt: string | undefined): boolean {
  if (!jwt) return false;
  return [decodeProtectedHeader, decodeJwt].some((decode) => {
    try {
      return isDeeperThan(MAX_DEPTH, decode(jwt));
    } catch {
      // The library refuses what cannot be read.
      return false;
    }
  });
}

function isDeeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return levels === 0 || Object.values(value).some((inner) => isDeeperThan(levels - 1, inner));
}
