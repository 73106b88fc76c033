import { conflict } from '../../http/errors.ts';
import { createKey, rotateKey } from '../../model/api-keys/changes.ts';
import { type ApiKey, keysOf } from '../../model/api-keys/model.ts';
import type { KeyFields } from '../../model/api-keys/schemas.ts';
import { requireOpen } from '../../model/organizations/model.ts';
import { countOf } from '../../platform/database.ts';
import { requireMayHandOut } from './delegation.ts';
import type { MemberWork } from './rights.ts';

const MAX_KEYS = 100;

export async function issueKey(work: MemberWork, fields: KeyFields): ReturnType<typeof createKey> {
  requireOpen(work.organization);
  requireMayHandOut(work, fields.scopes ?? []);
  if ((await countOf(keysOf(work))) >= MAX_KEYS) throw conflict(`An organization can have ${MAX_KEYS} keys at most.`);
  return createKey(work, fields);
}

/** A new secret hands the key's scopes to whoever asked for it. */
export function reissueKey(work: MemberWork, key: ApiKey): ReturnType<typeof rotateKey> {
  requireOpen(work.organization);
  requireMayHandOut(work, key.scopes);
  return rotateKey(work, key);
}
