import type { Client as LibraryClient } from 'oidc-provider';
import { cachedClient, holdsMemberships } from '../model/clients/model.ts';
import { isJsonObject } from '../platform/json.ts';
import { organizationClaims } from '../tokens/claim.ts';
import { signInOf } from '../tokens/read.ts';
import { operatorsClaims } from '../tokens/user-claims.ts';
import { recordOf } from './clients.ts';
import { type OidcContext, type Realm, stateOf } from './request-state.ts';

export function mayIntrospect(ctx: OidcContext, caller: LibraryClient, token: { clientId?: string }): boolean {
  const audience = stateOf(ctx).accessToken?.claims.aud;
  return token.clientId === caller.clientId || recordOf(caller).settings.introspects.some((uri) => uri === audience);
}

/** The library does not call `findAccount` here, so the live claim is added to its answer. */
export async function completeIntrospection({ platform, site }: Realm, ctx: OidcContext): Promise<void> {
  if (!isJsonObject(ctx.body) || ctx.body.active !== true) return;
  const { holder, accessToken } = stateOf(ctx);
  const client = await cachedClient(platform, site.issuer.id, String(ctx.body.client_id));
  const memberships = accessToken?.memberships ?? holder?.memberships ?? [];
  const selected = accessToken?.claims.org_id ?? holder?.grant.org_id ?? site.organization?.id;
  const isMember = holder !== undefined || (client && holdsMemberships(client));
  ctx.body = client
    ? {
        ...ctx.body,
        ...(accessToken && { sub: accessToken.claims.sub, aud: accessToken.claims.aud }),
        ...(holder && operatorsClaims(client, holder.user)),
        ...(isMember &&
          organizationClaims(memberships, {
            client,
            signIn: signInOf(holder),
            selected,
            active: holder?.grant.active_org_id,
          })),
      }
    : { active: false };
}
