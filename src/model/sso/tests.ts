import { domainOf, normalizeEmail } from '../../platform/addresses.ts';
import { now } from '../../platform/clock.ts';
import { rowsOf } from '../../platform/database.ts';
import type { Vault } from '../../platform/vault.ts';
import { secretPurpose, verifiedDomains } from '../connections/connection.ts';
import { type Organization, type OrganizationWork, ownedBy } from '../organizations/model.ts';
import type { Assertion, FailureReason } from './protocol.ts';

/** A test sign-in goes to the provider and checks its answer as any other does, but signs nobody in. */
export interface SsoTest {
  fingerprint: string;
  assertion: Assertion | null;
  failure: { reason: FailureReason; detail: string } | null;
  created_at: number;
}

export function fingerprintOf(vault: Vault, { id, sso, sso_secret }: Organization): string {
  const secret = sso_secret && vault.unseal(secretPurpose(id), sso_secret);
  // Certificates that Muster takes up by itself are no change of settings.
  const settings =
    sso.type === 'saml' && sso.saml?.metadata_url ? { ...sso.saml, certificates: undefined } : sso[sso.type];
  return vault.mac('sso test', JSON.stringify([sso.type, settings, secret]));
}

export async function recordTest(work: OrganizationWork, test: Omit<SsoTest, 'created_at'>): Promise<void> {
  await work
    .db('sso_tests')
    .insert({ ...ownedBy(work), ...test, created_at: now() })
    .onConflict(['issuer_id', 'org_id'])
    .merge();
}

/** The latest test, unless the provider's settings have changed since, or it passed on a domain that has been removed. */
export async function currentTest(work: OrganizationWork): Promise<SsoTest | undefined> {
  const fingerprint = fingerprintOf(work.vault, work.organization);
  const test = await rowsOf<SsoTest>(work.db, 'sso_tests', { ...ownedBy(work), fingerprint }).first();
  const email = normalizeEmail(test?.assertion?.email ?? '');
  return test?.failure || (email && verifiedDomains(work.organization.sso).includes(domainOf(email)))
    ? test
    : undefined;
}
