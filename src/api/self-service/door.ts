import { type Door, nestedDoor } from '../../http/route.ts';
import { cachedSigningKeys, type SigningKey } from '../../model/issuers/signing-keys.ts';
import { SESSION_COOKIE, SESSION_LIFETIME } from '../../model/sessions/model.ts';
import { setCookie } from '../../model/sites/cookies.ts';
import { getSite } from '../../model/sites/site.ts';
import { holdCaller, identifyCaller, requireTokenScope } from '../callers/caller.ts';
import { asCaller, asMember, type CallerWork, type MemberRight } from '../callers/rights.ts';

export interface UserWork extends CallerWork {
  keys: SigningKey[];
  renewCookie(value: string): void;
}

const door: Door<UserWork, string> = {
  prefix: '/{issuer_id}/api',
  security: ['accessToken', 'signInCookie'],
  async admit({ ctx, params, platform }) {
    const site = await getSite(platform, ctx, params.issuer_id);
    const caller = await identifyCaller(platform, ctx, site);
    if (caller.token && !caller.token.client.settings.first_party)
      requireTokenScope(caller.token, 'organizations:manage');
    const keys = await cachedSigningKeys(platform, site.issuer.id);
    const renewCookie = (value: string): void => setCookie(ctx, site, SESSION_COOKIE, value, SESSION_LIFETIME);
    return {
      // And all that narrows the credential, or a weaker one could replay an answer that holds stronger tokens.
      caller: [
        caller.userId,
        caller.token?.client.id,
        caller.pin,
        caller.token?.claims.scope,
        caller.token?.claims.cnf?.jkt,
        ...caller.signIn.methods,
      ].join(' '),
      userId: caller.userId,
      hold: (db) => holdCaller(db, caller),
      enter: async (work) => ({ ...asCaller(work, caller), keys, renewCookie }),
    };
  },
};

export const userDoor: Door<UserWork, 'any user'> = door;

export const memberDoor = nestedDoor(
  door as Door<UserWork, MemberRight>,
  '/organizations/{org}',
  async (work, { org = '' }, changing, right) => ({ ...work, ...(await asMember(work, org, right, changing)) }),
);
