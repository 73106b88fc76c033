import type { IssuerWork } from '../issuers/model.ts';
import { ownSite } from '../issuers/site.ts';
import { createLink } from '../links/links.ts';
import { addMember, updateMember } from '../memberships/changes.ts';
import { findMember } from '../memberships/model.ts';
import { superAdminOrganization } from '../organizations/super-admin.ts';
import { DAY } from '../platform/clock.ts';
import { claimAddress, createUser, updateUser } from '../users/changes.ts';
import { findUserByEmail } from '../users/model.ts';

/** Makes an active owner of the super-admin organization, and returns the link with which they set a password. */
export async function makeOperator(outer: IssuerWork, email: string): Promise<string> {
  const work = { ...outer, organization: await superAdminOrganization(outer, true) };
  const existing = await findUserByEmail(work, email, true);
  const user = existing ? await claimAddress(work, existing) : await createUser(work, { email });
  if (user.status === 'blocked') await updateUser(work, user, { status: 'active' });
  const member = await findMember(work, user.id);
  if (member) await updateMember(work, member, { status: 'active', scopes: [...member.scopes, 'owner'] });
  else await addMember(work, { member_id: user.id, scopes: ['owner'] });
  const link = { purpose: '/reset-password' as const, email, user_id: user.id, lifetime: DAY };
  return createLink(work, ownSite(work.settings, work.issuer), link);
}
