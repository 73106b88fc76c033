import type { Context } from 'koa';
import { ApiError } from '../../http/errors.ts';
import { isOperators } from '../../model/clients/model.ts';
import { getSite } from '../../model/sites/site.ts';
import type { Platform } from '../../platform/platform.ts';
import { checkAccessToken, hasTokenScope, requireTokenScope } from '../callers/caller.ts';
import type { Receiver } from './model.ts';

export type SignalScope = 'ssf.manage' | 'ssf.read';

/** Admits a client's own token. Whoever may manage streams may also read them. */
export async function admitReceiver(
  platform: Platform,
  ctx: Context,
  issuerId: string,
  scope: SignalScope,
): Promise<Receiver> {
  const site = await getSite(platform, ctx, issuerId);
  if (!ctx.get('authorization'))
    throw new ApiError('unauthorized', 'Send an access token.', { headers: { 'WWW-Authenticate': 'Bearer' } });
  const { claims, client } = await checkAccessToken(platform, ctx, site);
  if (claims.sub !== client.id || !isOperators(client))
    throw new ApiError('access_denied', 'Streams are for the operator’s own clients, with client credentials.');
  if (!hasTokenScope({ claims, client }, 'ssf.manage')) requireTokenScope({ claims, client }, scope);
  await platform.limits.spend('client', client.id);
  return { site, clientId: client.id };
}
