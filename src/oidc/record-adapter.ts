import { type Adapter, type AdapterPayload, errors } from 'oidc-provider';
import { now, SECOND } from '../platform/clock.ts';
import { hashSecret } from '../platform/secrets.ts';
import type { Realm } from './request-state.ts';

type RecordAdapter = Pick<Adapter, 'find' | 'upsert' | 'consume' | 'destroy'>;

/** For short-lived state that has no table of its own. Ids are credentials, so only their hashes are kept. */
export function recordAdapter({ platform: { db }, site }: Realm, kind: string): RecordAdapter {
  const keyOf = (id: string) => ({ issuer_id: site.issuer.id, hash: hashSecret(`${site.domain}\n${kind}\n${id}`) });
  return {
    async find(id) {
      const record = await db('oidc_records')
        .where(keyOf(id))
        .where('expires_at', '>', now())
        .first<{ payload: AdapterPayload; consumed_at: number | null } | undefined>('payload', 'consumed_at');
      return record && { ...record.payload, jti: id, consumed: record.consumed_at !== null };
    },
    // An interaction's `session` holds the browser's cookie, and would tie the request to the user who began it.
    async upsert(id, { jti: _jti, session: _session, ...payload }, seconds = 0) {
      await db('oidc_records')
        .insert({ ...keyOf(id), payload: JSON.stringify(payload), expires_at: now() + seconds * SECOND })
        .onConflict(['issuer_id', 'hash'])
        .merge(['payload', 'expires_at']);
    },
    async consume(id) {
      const spent = await db('oidc_records')
        .where({ ...keyOf(id), consumed_at: null })
        .update({ consumed_at: now() });
      if (spent === 0) throw new errors.InvalidRequestUri('request_uri was already used');
    },
    destroy: async (id) => void (await db('oidc_records').where(keyOf(id)).delete()),
  };
}
