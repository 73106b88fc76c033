import { isDeepStrictEqual } from 'node:util';
import { MINUTE, now } from '../../platform/clock.ts';
import { type Db, type Rows, rowsOf } from '../../platform/database.ts';
import type { Connected } from './connection.ts';

/** The upkeep of one SAML connection: reading its metadata again, and warning its owners. */
export interface Watch {
  issuer_id: string;
  org_id: string;
  due_at: number;
  read_at: number;
  asked_at: number;
  reading_until: number;
  failing_since: number | null;
  failure: string | null;
  failure_told_at: number | null;
  expiry_told: string | null;
}

export const NOT_FAILING = { failing_since: null, failure: null, failure_told_at: null };

export function watchOf(db: Db, { issuer_id, id }: Pick<Connected, 'issuer_id' | 'id'>): Rows<Watch> {
  return rowsOf(db, 'saml_watches', { issuer_id, org_id: id });
}

/** A change to a SAML connection has it looked at soon, and one to its provider makes a fresh start. */
export async function syncWatch(db: Db, before: Connected | undefined, after: Connected): Promise<void> {
  if (before?.sso.type === 'saml' && after.sso.type !== 'saml') await watchOf(db, after).delete();
  if (after.sso.type !== 'saml' || isDeepStrictEqual(before?.sso, after.sso)) return;
  const isNewProvider = !isDeepStrictEqual(before && providerOf(before), providerOf(after));
  await db('saml_watches')
    .insert({ issuer_id: after.issuer_id, org_id: after.id, due_at: now() + MINUTE, read_at: now(), ...NOT_FAILING })
    .onConflict(['issuer_id', 'org_id'])
    .merge(isNewProvider ? undefined : ['due_at']);
}

/** What a reading of the metadata starts from. If this has changed meanwhile, its result is out of date. */
export function providerOf({ sso: { type, saml } }: Connected): unknown[] {
  return [type, saml?.metadata_url, saml?.idp_entity_id, saml?.certificates];
}
