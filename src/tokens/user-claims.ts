import type { Client } from '../model/clients/model.ts';
import type { User } from '../model/users/model.ts';
import { nameOf } from '../model/users/names.ts';
import type { JsonObject } from '../platform/json.ts';
import type { Grant } from './grants.ts';

export interface UserClaims {
  user_claims?: JsonObject;
  email?: string;
  email_verified?: boolean;
  name?: string;
}

/** The scopes that the family was granted. A token for a resource names only that resource's. */
export function familyScopes({ granted, request }: Grant): string[] {
  const allowed = (granted.openid as { scope?: string } | undefined)?.scope?.split(' ') ?? [];
  const asked = String(request.scope ?? '').split(' ');
  return allowed.filter((scope) => asked.includes(scope));
}

export function operatorsClaims({ settings }: Client, { claims }: Pick<User, 'claims'>): UserClaims {
  return settings.first_party && Object.keys(claims).length > 0 ? { user_claims: claims } : {};
}

/** What an access token says of its user. An address never goes without saying whether it was proved. */
export function userClaimsInAccessToken(
  client: Client,
  user: Pick<User, 'email' | 'email_verified' | 'profile' | 'claims'>,
  grant: Grant,
): UserClaims {
  const has = (claim: 'email' | 'name', scope: string): boolean =>
    client.settings.access_token_claims.includes(claim) && familyScopes(grant).includes(scope);
  return {
    ...operatorsClaims(client, user),
    ...(has('email', 'email') && { email: user.email, email_verified: user.email_verified }),
    ...(has('name', 'profile') && { name: nameOf(user.profile) ?? undefined }),
  };
}
