import type { Context } from 'koa';
import { ApiError, notFound } from '../../http/errors.ts';
import type { Admission, Door } from '../../http/route.ts';
import type { AccountWork } from '../../journal/record.ts';
import { type ApiKey, authenticateKey, holdKey } from '../../model/api-keys/model.ts';
import { holds, type Right } from '../../model/api-keys/rights.ts';
import type { Platform } from '../../platform/platform.ts';
import type { Work } from '../../platform/work.ts';

export interface KeyHolderWork extends AccountWork {
  key: ApiKey;
}

function requireScope(key: ApiKey, right: Right): void {
  if (!holds(key.scopes, right)) throw new ApiError('insufficient_scope', `This key lacks the scope ${right}.`);
}

function asKeyHolder(work: Work, key: ApiKey): KeyHolderWork {
  const actor = { type: 'api_key' as const, id: key.id };
  return { ...work, key, accountId: key.account_id, actor, mayChangeOperators: key.scopes.includes('*') };
}

// With its scopes, so that a key that has been narrowed cannot replay what it could do before.
function callerName({ id, scopes }: ApiKey): string {
  return [id, ...scopes].join(' ');
}

/** Admits a management key that has been authenticated. In a change it acts with the scopes that it has by then. */
export function admitKey(ctx: Context, presented: ApiKey, right: Right | 'any key'): Admission<KeyHolderWork> {
  const allowed = (key: ApiKey): ApiKey => {
    if (right !== 'any key') requireScope(key, right);
    return key;
  };
  let key = allowed(presented);
  return {
    caller: callerName(key),
    async hold(db) {
      key = allowed(await holdKey(db, ctx, key));
    },
    enter: async (work) => asKeyHolder(work, key),
  };
}

/** Keys that may do everything share the account's allowance. A narrower one spends only its own. */
export async function identifyKey({ db, limits }: Platform, ctx: Context): Promise<ApiKey> {
  const key = await authenticateKey(db, ctx);
  await limits.spend('account', key.scopes.includes('*') ? key.account_id : key.id);
  return key;
}

export const keyDoor: Door<KeyHolderWork, Right | 'any key'> = {
  prefix: '/v1',
  security: ['managementKey'],
  async admit({ ctx, params, right, platform }) {
    const key = await identifyKey(platform, ctx);
    if (params.account_id !== undefined && params.account_id !== key.account_id) throw notFound('account');
    return admitKey(ctx, key, right);
  },
};

export const accountDoor: Door<KeyHolderWork, Right> = { ...keyDoor, prefix: '/v1/accounts/{account_id}' };
