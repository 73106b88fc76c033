import type { Context } from 'koa';
import { LRUCache } from 'lru-cache';
import { presentedToken } from '../../http/credentials.ts';
import { ApiError } from '../../http/errors.ts';
import { inIssuer } from '../../model/issuers/model.ts';
import { findOrganization, type OrganizationWork } from '../../model/organizations/model.ts';
import { getSite, type Site } from '../../model/sites/site.ts';
import { AddressHeld, keepingConflicts } from '../../model/sso/arrivals.ts';
import { MINUTE, now } from '../../platform/clock.ts';
import type { Platform } from '../../platform/platform.ts';
import { hashSecret } from '../../platform/secrets.ts';
import { takingTurns } from '../../platform/turns.ts';
import { reading, transact, type Work } from '../../platform/work.ts';
import { ScimError } from './protocol/errors.ts';
import { SCIM_PATH, type ScimToken, scimTokensOf } from './tokens.ts';

/** A caller whose token was good. Its work is in that token's organization, with the token as the actor. */
export interface Directory {
  baseUrl: string;
  read<T>(task: (work: OrganizationWork) => Promise<T>): Promise<T>;
  /** In one transaction, under the organization's lock. */
  change<T>(task: (work: OrganizationWork) => Promise<T>): Promise<T>;
}

// Requests that wait for one organization's lock would otherwise hold every database connection, and stop sign-ins.
const queues = new LRUCache<string, ReturnType<typeof takingTurns>>({
  max: 10_000,
  memoMethod: () => takingTurns({ atOnce: 2, mayWait: 50, refusal: tooManyAtOnce }),
});

export async function admitDirectory(platform: Platform, ctx: Context, issuerId: string): Promise<Directory> {
  const site = await getSite(platform, ctx, issuerId);
  const token = await authenticate(platform, ctx, site);
  await platform.limits.spend('directory', token.org_id);
  await noteUse(platform, token);

  const enter = async (unscoped: Work, changing: boolean): Promise<OrganizationWork> => {
    const outer = inIssuer(unscoped, site.issuer, { type: 'directory', id: token.id });
    const organization = await findOrganization(outer, { id: token.org_id }, changing);
    if (!organization || organization.status === 'deleting') throw unauthorized();
    const work = { ...outer, organization };
    // The token may have been revoked while this request waited for the lock.
    if (changing && !(await scimTokensOf(work).where({ id: token.id }).first('id'))) throw unauthorized();
    return work;
  };
  const inTurn = queues.memo(token.org_id);
  return {
    baseUrl: site.url + SCIM_PATH,
    read: (task) => inTurn(async () => task(await enter(reading(platform), false))),
    async change(task) {
      const outcome = await inTurn(() =>
        transact(platform, async (work) => keepingConflicts(task(await enter(work, true)))),
      );
      if (outcome instanceof AddressHeld) throw new ScimError('uniqueness', outcome.message);
      return outcome;
    },
  };
}

/** Whether or not it has expired. */
export async function presentedScimToken(
  { db }: Platform,
  ctx: Context,
  owner: { issuer_id: string; org_id?: string },
): Promise<ScimToken | undefined> {
  const { scheme, jwt: secret } = presentedToken(ctx);
  if (scheme !== 'bearer') return undefined;
  return db<ScimToken>('scim_tokens')
    .where({ ...owner, secret_hash: hashSecret(secret) })
    .first();
}

async function authenticate(platform: Platform, ctx: Context, site: Site): Promise<ScimToken> {
  const owner = { issuer_id: site.issuer.id, ...(site.organization && { org_id: site.organization.id }) };
  const token = await presentedScimToken(platform, ctx, owner);
  if (!token || (token.expires_at !== null && token.expires_at <= now())) throw unauthorized();
  return token;
}

async function noteUse({ db }: Platform, { issuer_id, org_id, id, last_used_at }: ScimToken): Promise<void> {
  if (last_used_at !== null && last_used_at > now() - MINUTE) return;
  await db('scim_tokens').where({ issuer_id, org_id, id }).update({ last_used_at: now() });
}

function unauthorized(): ApiError {
  return new ApiError('unauthorized', 'Send a valid SCIM token as a bearer token.', {
    headers: { 'WWW-Authenticate': 'Bearer realm="Muster"' },
  });
}

function tooManyAtOnce(): ApiError {
  return new ApiError('rate_limited', 'This directory has too many requests under way. Wait, then try again.', {
    headers: { 'Retry-After': '1' },
  });
}
