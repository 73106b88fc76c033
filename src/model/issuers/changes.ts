import { conflict, invalidField } from '../../http/errors.ts';
import { type AccountWork, recordEvent } from '../../journal/record.ts';
import { nextVersion, now } from '../../platform/clock.ts';
import { given, mergePatch } from '../../platform/json.ts';
import { checkCustomCss } from '../branding/css.ts';
import { firstIssuer, type Issuer, issuerCacheKey, presentIssuer } from './model.ts';
import type { IssuerChanges } from './schemas.ts';

export function updateIssuer(work: AccountWork, issuer: Issuer, changes: IssuerChanges): Promise<Issuer> {
  const settings = mergeSettings(issuer.settings, changes);
  return save(work, issuer, { name: changes.name ?? issuer.name, settings });
}

export async function deleteIssuer(work: AccountWork, issuer: Issuer): Promise<void> {
  // Another issuer would become the first, and its operators would gain rights over the whole account.
  if ((await firstIssuer(work.db, work.accountId))?.id === issuer.id) {
    throw conflict('An account’s first issuer cannot be deleted.');
  }
  await save(work, issuer, { deleted_at: now() });
}

export function restoreIssuer(work: AccountWork, issuer: Issuer): Promise<Issuer> {
  return save(work, issuer, { deleted_at: null });
}

export function mergeSettings(current: Issuer['settings'], { settings }: IssuerChanges): Issuer['settings'] {
  if (/[?#]/.test(settings?.invitation_base_url ?? '')) {
    throw invalidField('settings.invitation_base_url', 'must have no query or fragment');
  }
  checkCustomCss(settings?.branding?.custom_css, 'settings.branding.custom_css');
  // Here null is a value, and does not go back to the default.
  return { ...mergePatch(current, settings), ...given({ key_rotation_days: settings?.key_rotation_days }) };
}

async function save(work: AccountWork, issuer: Issuer, changes: Partial<Issuer>): Promise<Issuer> {
  const saved = { ...issuer, ...changes, updated_at: nextVersion(issuer) };
  await work.db('issuers').where({ account_id: work.accountId, id: issuer.id }).update(saved);
  const type = saved.deleted_at === null ? 'issuer.updated' : 'issuer.deleted';
  await recordEvent({ ...work, issuer }, type, presentIssuer(work, saved));
  work.afterCommit(({ cache }) => cache.forget(issuerCacheKey(issuer.id)));
  return saved;
}
