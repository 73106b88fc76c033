import { refusingDuplicates } from '../../http/errors.ts';
import { domainOf } from '../../platform/addresses.ts';
import { isUsable, verifiedDomains } from '../connections/connection.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { findOrganization, type Organization, type OrganizationWork, ownedBy } from './model.ts';

/** Keeps the table of holders in step with an organization's verified domains. Its key allows each domain one. */
export async function syncDomainHolders(work: OrganizationWork, after: Organization): Promise<void> {
  const [held, wanted] = [verifiedDomains(work.organization.sso), verifiedDomains(after.sso)];
  const released = held.filter((domain) => !wanted.includes(domain));
  if (released.length > 0) await work.db('sso_domains').where(ownedBy(work)).whereIn('domain', released).delete();
  for (const domain of wanted.filter((each) => !held.includes(each))) {
    await refusingDuplicates(work.db('sso_domains').insert({ ...ownedBy(work), domain }), {
      sso_domains_pkey: 'Another organization has verified this domain.',
    });
  }
}

export async function holderOf(work: IssuerWork, domain: string): Promise<string | undefined> {
  return (await work.db('sso_domains').where({ issuer_id: work.issuer.id, domain }).pluck<string[]>('org_id'))[0];
}

/** The organization whose provider serves this address. */
export async function connectionFor(work: IssuerWork, email: string): Promise<Organization | undefined> {
  const id = await holderOf(work, domainOf(email));
  const organization = id ? await findOrganization(work, { id }, false) : undefined;
  return organization && isUsable(organization) ? organization : undefined;
}

export function binds({ sso, status }: Organization): boolean {
  return sso.only && status === 'active';
}

export async function anyConnection(work: IssuerWork): Promise<boolean> {
  const connected = work
    .db('sso_domains as d')
    .join('organizations as o', { 'o.issuer_id': 'd.issuer_id', 'o.id': 'd.org_id' })
    .where('d.issuer_id', work.issuer.id)
    .whereRaw(`o.sso->'enabled' = 'true'`);
  return (await connected.first('d.domain')) !== undefined;
}
