import { normalizeEmail } from '../../platform/addresses.ts';
import type { Rows } from '../../platform/database.ts';
import { rowsOf } from '../../platform/database.ts';
import { connectionKey } from '../connections/connection.ts';
import { type OrganizationWork, ownedBy } from '../organizations/model.ts';

/** Who a provider's subject is here. */
export interface SsoLink {
  subject: string;
  user_id: string;
  asserted_email: string;
}

/** Those of the organization's present provider. */
export function ssoLinksOf(work: OrganizationWork): Rows<SsoLink> {
  return rowsOf(work.db, 'sso_links', { ...ownedBy(work), connection_key: connectionKey(work.organization) });
}

/** A subject that is only the address passes to its next holder, and so names nobody. */
export function namesAPerson({ subject, asserted_email }: Omit<SsoLink, 'user_id'>): boolean {
  return normalizeEmail(subject) !== asserted_email;
}

export async function saveSsoLink(work: OrganizationWork, link: SsoLink): Promise<void> {
  await work
    .db('sso_links')
    .insert({ ...ownedBy(work), connection_key: connectionKey(work.organization), ...link })
    .onConflict(['issuer_id', 'org_id', 'connection_key', 'subject'])
    .merge();
}
