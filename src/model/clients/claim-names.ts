import { Profile } from '../users/schemas.ts';

// Those of JWTs, OpenID Connect, introspection and token exchange, and Muster's own.
const IN_USE = new Set([
  ...'iss sub aud exp nbf iat jti azp nonce auth_time acr amr at_hash c_hash s_hash sid cnf events sub_jwk'.split(' '),
  ...'client_id scope active token_type username act may_act authorization_details error error_description'.split(' '),
  ...'email email_verified updated_at offline claims_version user_claims org_id active_org_id'.split(' '),
  ...'organizations organizations_step_up organizations_overflow'.split(' '),
  ...Object.keys(Profile.properties),
]);

export function isClaimNameInUse(name: string): boolean {
  return IN_USE.has(name) || name in Object.prototype;
}
