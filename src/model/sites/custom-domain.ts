import { conflict, found, invalidField } from '../../http/errors.ts';
import { newSecret } from '../../platform/secrets.ts';
import { type Claimed, checkProof, requireDomain, type Verdict, verdictFor } from '../connections/proof.ts';
import { type Organization, type OrganizationWork, requireOpen } from '../organizations/model.ts';
import { updateOrganization } from '../organizations/update.ts';

export type CustomDomain = NonNullable<Organization['custom_domain']>;

export function getCustomDomain({ organization }: OrganizationWork): CustomDomain {
  return found(organization.custom_domain ?? undefined, 'custom domain');
}

/** Another domain starts again from nothing: neither the proof nor the approval carries over. */
export async function setCustomDomain(work: OrganizationWork, input: string): Promise<CustomDomain> {
  const domain = await requireDomain(input);
  requireOpen(work.organization);
  if (domain === new URL(work.settings.url).hostname) throw invalidField('domain', 'is Muster’s own address');
  if (work.organization.custom_domain?.domain !== domain) {
    await save(work, { domain, token: newSecret('hex'), verified: false, approved: false });
  }
  return getCustomDomain(work);
}

export async function checkCustomDomain(work: OrganizationWork): Promise<Claimed & Verdict> {
  const claimed = getCustomDomain(work);
  return claimed.verified ? claimed : { ...claimed, ...(await checkProof(work.settings, claimed)) };
}

export async function recordCustomDomainCheck(work: OrganizationWork, checked: Claimed & Verdict): Promise<Verdict> {
  const current = getCustomDomain(work);
  const verdict = verdictFor(current, checked);
  if (verdict.verified && !current.verified) await save(work, { ...current, verified: true });
  return verdict;
}

/** Whoever holds the domain's DNS could read what is typed there, so an operator has the last word. */
export async function approveCustomDomain(work: OrganizationWork, expected?: string): Promise<void> {
  const current = work.organization.custom_domain;
  if (!current?.verified) throw conflict('The organization has no verified custom domain.');
  if (expected !== undefined && (await requireDomain(expected)) !== current.domain) {
    throw conflict(`The organization’s custom domain is now ${current.domain}.`);
  }
  await save(work, { ...current, approved: true });
}

export async function removeCustomDomain(work: OrganizationWork): Promise<void> {
  getCustomDomain(work);
  await save(work, null);
}

function save(work: OrganizationWork, custom_domain: CustomDomain | null): Promise<Organization> {
  return updateOrganization(work, {}, { custom_domain });
}
