import type { IssuerWork } from '../../model/issuers/model.ts';
import { createLink, linksOf } from '../../model/links/links.ts';
import { addMember, updateMember } from '../../model/memberships/changes.ts';
import { findMember, membersOf } from '../../model/memberships/model.ts';
import { superAdminOrganization } from '../../model/organizations/super-admin.ts';
import { ownSite } from '../../model/sites/site.ts';
import { claimAddress, createUser, updateUser } from '../../model/users/changes.ts';
import { findUserByEmail, getUser, type User } from '../../model/users/model.ts';
import { DAY } from '../../platform/clock.ts';
import { sealFlowFor } from '../sign-in/flow.ts';

export const WELCOME_PATH = '/console/welcome';

/** Makes an active owner of the super-admin organization. */
export async function seatOperator(outer: IssuerWork, email: string): Promise<User> {
  const work = { ...outer, organization: await superAdminOrganization(outer, true) };
  const existing = await findUserByEmail(work, email, true);
  let user = existing ? await claimAddress(work, existing) : await createUser(work, { email });
  if (user.status === 'blocked') user = await updateUser(work, user, { status: 'active' });
  const member = await findMember(work, user.id);
  if (member) await updateMember(work, member, { status: 'active', scopes: [...member.scopes, 'owner'] });
  else await addMember(work, { member_id: user.id, scopes: ['owner'] });
  return getUser(work, { user_id: user.id }, false);
}

/** Returns the link with which the new operator sets a password and enters the console. */
export async function makeOperator(work: IssuerWork, email: string): Promise<string> {
  const { id } = await seatOperator(work, email);
  const site = ownSite(work.settings, work.issuer);
  const flow = sealFlowFor(work.vault, site, { next: '/console' });
  return createLink(work, site, { purpose: '/reset-password', email, user_id: id, lifetime: DAY, flow });
}

export async function hasOperator(work: IssuerWork): Promise<boolean> {
  const members = membersOf({ ...work, organization: await superAdminOrganization(work) });
  return (await members.whereNotNull('m.user_id').first()) !== undefined;
}

/** The link that makes the first operator. It takes the place of any earlier one. */
export async function welcomeLink(work: IssuerWork): Promise<string> {
  await linksOf(work).where({ purpose: WELCOME_PATH, email: '' }).delete();
  return createLink(work, ownSite(work.settings, work.issuer), {
    purpose: WELCOME_PATH,
    email: '',
    user_id: null,
    lifetime: DAY,
  });
}
