import { invalidField } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { MINUTE, nextVersion, now } from '../../platform/clock.ts';
import { newId } from '../../platform/ids.ts';
import { given } from '../../platform/json.ts';
import { hashSecret, newSecret } from '../../platform/secrets.ts';
import { type ApiKey, type KeyWork, keysOf, presentKey } from './model.ts';
import type { KeyFields, KeyView } from './schemas.ts';

const ROTATION_OVERLAP = 15 * MINUTE;

type KeyWithSecret = KeyView & { secret: string };

export async function createKey(work: KeyWork, fields: KeyFields): Promise<KeyWithSecret> {
  checkExpiry(fields);
  const secret = newSecret();
  const key: ApiKey = {
    id: newId('key'),
    account_id: work.accountId,
    issuer_id: work.organization?.issuer_id ?? null,
    org_id: work.organization?.id ?? null,
    name: fields.name ?? 'Unnamed key',
    scopes: fields.scopes ?? [],
    secret_hash: hashSecret(secret),
    previous_secret_hash: null,
    previous_secret_expires_at: null,
    expires_at: fields.expires_at ?? null,
    created_at: now(),
    updated_at: now(),
  };
  await work.db('api_keys').insert(key);
  await recordEvent(work, 'api-key.created', presentKey(key), key.org_id);
  return { ...presentKey(key), secret };
}

export function updateKey(work: KeyWork, key: ApiKey, fields: KeyFields): Promise<KeyView> {
  checkExpiry(fields);
  return save(work, key, given(fields));
}

export async function rotateKey(work: KeyWork, key: ApiKey): Promise<KeyWithSecret> {
  const secret = newSecret();
  const rotated = await save(work, key, {
    secret_hash: hashSecret(secret),
    previous_secret_hash: key.secret_hash,
    previous_secret_expires_at: now() + ROTATION_OVERLAP,
  });
  return { ...rotated, secret };
}

export async function deleteKey(work: KeyWork, key: ApiKey): Promise<void> {
  await keysOf(work).where({ id: key.id }).delete();
  await recordEvent(work, 'api-key.deleted', presentKey(key), key.org_id);
}

async function save(work: KeyWork, key: ApiKey, changes: Partial<ApiKey>): Promise<KeyView> {
  const columns = { ...changes, updated_at: nextVersion(key) };
  await keysOf(work).where({ id: key.id }).update(columns);
  const saved = presentKey({ ...key, ...columns });
  await recordEvent(work, 'api-key.updated', saved, key.org_id);
  return saved;
}

export function checkExpiry({ expires_at }: KeyFields): void {
  if (typeof expires_at === 'number' && expires_at <= now()) {
    throw invalidField('expires_at', 'must be in the future, in Unix milliseconds');
  }
}
