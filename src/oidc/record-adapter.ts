import type { Adapter, AdapterPayload } from 'oidc-provider';
import { now, SECOND } from '../platform/clock.ts';
import { hashSecret } from '../platform/secrets.ts';
import type { Realm } from './request-state.ts';

type RecordAdapter = Pick<Adapter, 'find' | 'upsert' | 'destroy'>;

/** For short-lived state that has no table of its own. Ids are credentials, so only their hashes are kept. */
export function recordAdapter({ platform: { db }, site }: Realm, kind: string): RecordAdapter {
  const keyOf = (id: string) => ({ issuer_id: site.issuer.id, hash: hashSecret(`${site.domain}\n${kind}\n${id}`) });
  return {
    async find(id) {
      const record = await db('oidc_records')
        .where(keyOf(id))
        .where('expires_at', '>', now())
        .first<{ payload: AdapterPayload } | undefined>('payload');
      return record && { ...record.payload, jti: id };
    },
    // An interaction's `session` holds the browser's cookie, and would tie the request to the user who began it.
    async upsert(id, { jti: _jti, session: _session, ...payload }, seconds = 0) {
      await db('oidc_records')
        .insert({ ...keyOf(id), payload: JSON.stringify(payload), expires_at: now() + seconds * SECOND })
        .onConflict(['issuer_id', 'hash'])
        .merge(['payload', 'expires_at']);
    },
    destroy: async (id) => void (await db('oidc_records').where(keyOf(id)).delete()),
  };
}
