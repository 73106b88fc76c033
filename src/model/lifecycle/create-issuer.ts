import { type AccountWork, recordEvent } from '../../journal/record.ts';
import { now } from '../../platform/clock.ts';
import { newId } from '../../platform/ids.ts';
import { mergeSettings } from '../issuers/changes.ts';
import { type Issuer, presentIssuer } from '../issuers/model.ts';
import type { NewIssuer } from '../issuers/schemas.ts';
import { type SigningKey, storeSigningKeys } from '../issuers/signing-keys.ts';
import { createBuiltInRoles } from '../roles/changes.ts';
import { createTier, FREE_TIER } from '../tiers/changes.ts';
import { createSuperAdminOrganization } from './create-organization.ts';

export async function createIssuer(work: AccountWork, fields: NewIssuer, keys: SigningKey[]): Promise<Issuer> {
  const issuer: Issuer = {
    id: newId('i'),
    account_id: work.accountId,
    name: fields.name,
    settings: mergeSettings({}, fields),
    created_at: now(),
    updated_at: now(),
    deleted_at: null,
  };
  await work.db('issuers').insert(issuer);
  await storeSigningKeys(work, issuer.id, keys);
  await recordEvent({ ...work, issuer }, 'issuer.created', presentIssuer(work, issuer));
  await createTier({ ...work, issuer }, FREE_TIER);
  await createBuiltInRoles({ ...work, issuer });
  await createSuperAdminOrganization({ ...work, issuer });
  return issuer;
}
