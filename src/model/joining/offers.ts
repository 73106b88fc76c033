import { domainOf } from '../../platform/addresses.ts';
import { now } from '../../platform/clock.ts';
import { verifiedDomains } from '../connections/connection.ts';
import { type Invitation, inviterName } from '../invitations/model.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { standingOf } from '../memberships/departures.ts';
import { findMember } from '../memberships/model.ts';
import { holderOf } from '../organizations/domain-holders.ts';
import {
  displayName,
  findOrganization,
  type Organization,
  type OrganizationWork,
  organizationsOf,
} from '../organizations/model.ts';
import type { User } from '../users/model.ts';
import { joinRequestsOf } from './requests.ts';

const MOST_INVITATIONS = 50;

/** An organization that a user could get into without an invitation's token. */
export interface Offer {
  id: string;
  slug: string;
  name: string;
  by: 'invitation' | 'auto' | 'request' | 'requested';
  inviter?: string;
}

export function takesNewcomers({ status, is_super_admin }: Organization): boolean {
  return status === 'active' && !is_super_admin;
}

/** Only for an address that was proved, or a squatter would learn who has invited its owner. */
export async function offersFor(work: IssuerWork, user: User): Promise<Offer[]> {
  if (!user.email_verified) return [];
  const invited = await invitationsTo(work, user);
  const byDomain = await domainOfferFor(work, user);
  return byDomain && !invited.some(({ id }) => id === byDomain.id) ? [...invited, byDomain] : invited;
}

export async function domainOfferFor(outer: IssuerWork, user: User): Promise<Offer | undefined> {
  const id = await holderOf(outer, domainOf(user.email));
  const organization = id && (await findOrganization(outer, { id }, false));
  if (!organization) return undefined;
  const work = { ...outer, organization };
  const way = await wayByDomain(work, user);
  const isWaiting = way === 'request' && (await joinRequestsOf(work, 'pending').where('r.user_id', user.id).first());
  return way && offerOf(organization, isWaiting ? 'requested' : way);
}

/** How this user could join by their address, if at all. */
export async function wayByDomain(work: OrganizationWork, user: User): Promise<'auto' | 'request' | undefined> {
  const { organization } = work;
  const { domain_join, sso } = organization;
  if (domain_join === 'off' || !takesNewcomers(organization) || !user.email_verified) return undefined;
  if (!verifiedDomains(sso).includes(domainOf(user.email)) || (await findMember(work, user.id))) return undefined;
  return (await standingOf(work, user)) === 'barred' ? undefined : domain_join;
}

async function invitationsTo(work: IssuerWork, { id, email }: User): Promise<Offer[]> {
  const rows: (Organization & Pick<Invitation, 'inviter'>)[] = await organizationsOf(work)
    .join('invitations as i', { 'i.issuer_id': 'organizations.issuer_id', 'i.org_id': 'organizations.id' })
    .whereRaw(`i.email_invited = ? AND i.status = 'pending' AND i.expires_at > ?`, [email, now()])
    .whereRaw(
      'NOT EXISTS (SELECT FROM memberships m WHERE (m.issuer_id, m.org_id, m.member_id) = (i.issuer_id, i.org_id, ?))',
      [id],
    )
    .select('i.inviter')
    .orderBy('i.id')
    .limit(MOST_INVITATIONS);
  return rows.filter(takesNewcomers).map((row) => ({ ...offerOf(row, 'invitation'), inviter: inviterName(row) }));
}

function offerOf(organization: Organization, by: Offer['by']): Offer {
  return { id: organization.id, slug: organization.slug, name: displayName(organization), by };
}
