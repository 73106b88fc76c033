import { type OidcContext, stateOf, textParam } from './request-state.ts';

export const JWT_ALIAS = 'hidden-jwt';

/**
 * The library refuses any JWT at introspection and revocation, so it is shown an alias. This runs while it looks up
 * the client: the one moment when it has read the form and not yet looked at the token.
 */
export function hideJwt(ctx: OidcContext): void {
  const { route, params } = ctx.oidc;
  const token = textParam(params, 'token');
  if ((route === 'introspection' || route === 'revocation') && params && token?.includes('.')) {
    stateOf(ctx).hiddenJwt = token;
    params.token = JWT_ALIAS;
  }
}
