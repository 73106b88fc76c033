import type { Context } from 'koa';
import type { ApiError } from '../../http/errors.ts';
import { noteFailure } from '../../model/sso/failures.ts';
import type { Platform } from '../../platform/platform.ts';
import { presentedScimToken } from './door.ts';

/** Keeps a refused request for the portal, if its token, even an expired one, says whose it is. */
export async function noteRefusal(
  platform: Platform,
  ctx: Context,
  issuerId: string,
  path: string,
  { status, message }: ApiError,
): Promise<void> {
  // Directories look for people who are not there as a matter of course. An overload must not cost a write.
  const isRoutine = status === 404 && ctx.method === 'GET' && /^\/(Users|Groups)\//.test(path);
  if (isRoutine || status === 429 || status === 503) return;
  try {
    const token = await presentedScimToken(platform, ctx, { issuer_id: issuerId });
    if (!token) return;
    const owner = { issuer_id: token.issuer_id, org_id: token.org_id, source: 'directory' as const };
    const cause = status === 401 ? `The token “${token.name}” has expired, or is not for this address.` : message;
    await noteFailure(platform.db, owner, `${ctx.method} ${path}`, `${status}: ${cause}`);
  } catch (err) {
    platform.log.warn({ err }, 'a directory’s refused request was not kept');
  }
}
