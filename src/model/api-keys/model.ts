import type { Context } from 'koa';
import { basicCredentials } from '../../http/credentials.ts';
import { ApiError, found } from '../../http/errors.ts';
import type { AccountWork } from '../../journal/record.ts';
import { now } from '../../platform/clock.ts';
import { type Db, type Rows, rowsOf } from '../../platform/database.ts';
import { isId } from '../../platform/ids.ts';
import { hashSecret, matchesHash } from '../../platform/secrets.ts';
import type { KeyView } from './schemas.ts';

export interface ApiKey {
  id: string;
  account_id: string;
  issuer_id: string | null;
  org_id: string | null;
  name: string;
  scopes: string[];
  secret_hash: Buffer;
  previous_secret_hash: Buffer | null;
  previous_secret_expires_at: number | null;
  expires_at: number | null;
  created_at: number;
  updated_at: number;
}

/** With an organization, its keys; without, the account's management keys. */
export interface KeyWork extends AccountWork {
  organization?: { id: string; issuer_id: string };
}

export function keysOf({ db, accountId, organization }: KeyWork): Rows<ApiKey> {
  return rowsOf(db, 'api_keys', { account_id: accountId, org_id: organization?.id ?? null });
}

export async function getKey(work: KeyWork, { key_id }: { key_id: string }, lock: boolean): Promise<ApiKey> {
  const key = keysOf(work).where({ id: key_id }).first();
  if (lock) await work.db.raw('SELECT pg_advisory_xact_lock(?)', [lockOf(key_id)]);
  return found(await (lock ? key.forUpdate() : key), 'key');
}

// Not the row's lock, which a busy key's own changes could share without end and so put off its deletion.
function lockOf(keyId: string): string {
  return hashSecret(keyId).readBigInt64BE().toString();
}

/** Reads the caller's key again for a change, and has whoever deletes or edits it wait for that change. */
export async function holdKey(db: Db, ctx: Context, { id, issuer_id }: ApiKey): Promise<ApiKey> {
  await db.raw('SELECT pg_advisory_xact_lock_shared(?)', [lockOf(id)]);
  return authenticateKey(db, ctx, issuer_id);
}

export function presentKey({ id, org_id, name, scopes, expires_at, created_at, updated_at }: ApiKey): KeyView {
  return { id, org_id, name, scopes, expires_at, created_at, updated_at };
}

/**
 * Finds the caller's management key or, given an issuer, the key of one of its organizations.
 * Read from the database at every request, so a deleted key stops at once on every replica.
 */
export async function authenticateKey(db: Db, ctx: Context, issuerId: string | null = null): Promise<ApiKey> {
  const { id = '', secret = '' } = basicCredentials(ctx) ?? {};
  const key = isId(id, 'key') ? await db<ApiKey>('api_keys').where({ id }).first() : undefined;
  if (key && key.issuer_id === issuerId && opens(key, secret)) return key;
  const kind = issuerId ? 'organization' : 'management';
  throw new ApiError('unauthorized', `Send a valid ${kind} key by Basic authentication, as key_id:key_secret.`, {
    headers: { 'WWW-Authenticate': 'Basic realm="Muster"' },
  });
}

function opens(key: ApiKey, secret: string): boolean {
  if (key.expires_at !== null && key.expires_at <= now()) return false;
  const inOverlap = (key.previous_secret_expires_at ?? 0) > now();
  return matchesHash(secret, key.secret_hash) || (inOverlap && matchesHash(secret, key.previous_secret_hash));
}
