import { ApiError } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { HOUR, now, SECOND } from '../../platform/clock.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import { newId } from '../../platform/ids.ts';
import { hashSecret, newSecret } from '../../platform/secrets.ts';
import { type IssuerWork, issuerUrl } from '../issuers/model.ts';
import { type OrganizationWork, ownedBy, requireOpen } from '../organizations/model.ts';

export const SETUP_PATH = '/portal/setup';
export const SETUP_LINK_SECONDS = { usual: 60 * 60, longest: 7 * 24 * 60 * 60 };
/** Long enough for a DNS record to spread. */
export const SETUP_SITTING = 8 * HOUR;

/** Lets someone with no account set up one organization's connection. */
export interface SetupLink {
  issuer_id: string;
  org_id: string;
  id: string;
  token_hash: Buffer;
  cookie_hash: Buffer | null;
  created_at: number;
  expires_at: number;
}

function liveLinks({ db, issuer }: IssuerWork): Rows<SetupLink> {
  return rowsOf<SetupLink>(db, 'sso_setup_links', { issuer_id: issuer.id }).where('expires_at', '>', now());
}

export function setupLinksOf(work: OrganizationWork): Rows<SetupLink> {
  return liveLinks(work).where({ org_id: work.organization.id });
}

export async function createSetupLink(
  work: OrganizationWork,
  seconds = SETUP_LINK_SECONDS.usual,
): Promise<{ id: string; url: string; expires_at: number }> {
  const { organization } = work;
  requireOpen(organization);
  // Whoever chooses that organization's provider can sign in as an operator.
  if (organization.is_super_admin)
    throw new ApiError('invalid_request', 'The super-admin organization’s owners set up its connection themselves.');
  const token = newSecret('hex');
  const link = { id: newId('lnk'), expires_at: now() + seconds * SECOND };
  await work
    .db('sso_setup_links')
    .insert({ ...ownedBy(work), ...link, token_hash: hashSecret(token), created_at: now() });
  await recordEvent(work, 'organization.sso.setup_link_created', link, organization.id);
  return { ...link, url: `${issuerUrl(work.settings, work.issuer.id)}${SETUP_PATH}?token=${token}` };
}

/** Links that have been opened end too. */
export async function revokeSetupLinks(work: OrganizationWork): Promise<void> {
  for (const { id } of await setupLinksOf(work).delete().returning('id')) {
    await recordEvent(work, 'organization.sso.setup_link_revoked', { id }, work.organization.id);
  }
}

export function findSetupLink(work: IssuerWork, token: string): Promise<SetupLink | undefined> {
  return liveLinks(work).where('token_hash', hashSecret(token)).first();
}

/** The links that were spent for these secrets. */
export function openedSetupLinks(work: IssuerWork, secrets: string[]): Rows<SetupLink> {
  return liveLinks(work).whereIn(
    'cookie_hash',
    secrets.map((secret) => hashSecret(secret)),
  );
}

/** Returns a secret for the browser's cookie, to the one request whose write spent the link. */
export async function spendSetupLink(work: IssuerWork, { org_id, id }: SetupLink): Promise<string | undefined> {
  const cookie = newSecret();
  const spent = await liveLinks(work)
    .where({ org_id, id, cookie_hash: null })
    .update({ cookie_hash: hashSecret(cookie), expires_at: now() + SETUP_SITTING });
  return spent ? cookie : undefined;
}
