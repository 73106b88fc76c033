import { ApiError, conflict, found } from '../../http/errors.ts';
import { recordEvent } from '../../journal/record.ts';
import { normalizeDomain } from '../../platform/addresses.ts';
import { newSecret } from '../../platform/secrets.ts';
import { type ClaimedDomain, connectionAfter, connectionId, isConfigured } from '../connections/connection.ts';
import { type Claimed, checkProof, requireDomain, type Verdict, verdictFor } from '../connections/proof.ts';
import { holderOf } from '../organizations/domain-holders.ts';
import { type OrganizationWork, requireOpen } from '../organizations/model.ts';
import { saveOrganization } from '../organizations/update.ts';

const MAX_DOMAINS = 100;

export function getSsoDomain({ organization }: OrganizationWork, name: string): ClaimedDomain {
  return found(
    organization.sso.domains.find(({ domain }) => domain === normalizeDomain(name)),
    'domain',
  );
}

/** A claim does nothing, and blocks nobody, until it is verified. */
export async function addSsoDomain(work: OrganizationWork, input: string): Promise<ClaimedDomain> {
  const domain = await requireDomain(input);
  const { domains } = work.organization.sso;
  requireOpen(work.organization);
  if (domains.some((claimed) => claimed.domain === domain)) throw conflict('The organization already has this domain.');
  if (domains.length >= MAX_DOMAINS) throw conflict(`An organization can have ${MAX_DOMAINS} domains at most.`);
  if (await holderOf(work, domain)) throw conflict('Another organization has verified this domain.');
  const claimed = { domain, token: newSecret('hex'), verified: false };
  await saveDomains(work, [...domains, claimed], 'domain_added', domain);
  return claimed;
}

export async function checkSsoDomain(work: OrganizationWork, name: string): Promise<Claimed & Verdict> {
  const claimed = getSsoDomain(work, name);
  return claimed.verified ? claimed : { ...claimed, ...(await checkProof(work.settings, claimed)) };
}

export async function recordSsoDomainCheck(work: OrganizationWork, checked: Claimed & Verdict): Promise<Verdict> {
  const current = getSsoDomain(work, checked.domain);
  const verdict = verdictFor(current, checked);
  if (!verdict.verified || current.verified) return verdict;
  if (await holderOf(work, current.domain))
    return { verified: false, error: 'Another organization has verified this domain.' };
  const domains = work.organization.sso.domains.map((each) => (each === current ? { ...each, verified: true } : each));
  await saveDomains(work, domains, 'domain_verified', current.domain);
  return verdict;
}

export function removeSsoDomain(work: OrganizationWork, name: string): Promise<void> {
  const removed = getSsoDomain(work, name);
  const domains = work.organization.sso.domains.filter((each) => each !== removed);
  return saveDomains(work, domains, 'domain_removed', removed.domain);
}

export async function rotateSsoSecret(work: OrganizationWork): Promise<string> {
  const { organization } = work;
  if (!organization.sso.enabled || organization.sso.type !== 'oidc' || !isConfigured(organization)) {
    throw new ApiError('invalid_request', 'SSO must be enabled, with an OIDC issuer and client_id.');
  }
  const client_secret = newSecret();
  await saveOrganization(work, {
    ...organization,
    ...connectionAfter(work, organization, { oidc: { client_secret } }),
  });
  await recordEvent(
    work,
    'organization.sso.secret_rotated',
    { connection_id: connectionId(organization) },
    organization.id,
  );
  return client_secret;
}

async function saveDomains(
  work: OrganizationWork,
  domains: ClaimedDomain[],
  change: `domain_${'added' | 'verified' | 'removed'}`,
  domain: string,
): Promise<void> {
  const { organization } = work;
  await saveOrganization(work, { ...organization, sso: { ...organization.sso, domains } });
  await recordEvent(
    work,
    `organization.sso.${change}`,
    { connection_id: connectionId(organization), domain },
    organization.id,
  );
}
