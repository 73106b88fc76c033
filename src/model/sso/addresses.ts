import { domainOf } from '../../platform/addresses.ts';
import { newSecret } from '../../platform/secrets.ts';
import { verifiedDomains } from '../connections/connection.ts';
import { factorsOf } from '../factors/factors.ts';
import { findMember, isShared } from '../memberships/model.ts';
import type { OrganizationWork } from '../organizations/model.ts';
import { effectiveScopes } from '../roles/scopes.ts';
import { socialLinksOf } from '../social/model.ts';
import { claimAddress, updateUser } from '../users/changes.ts';
import type { User } from '../users/model.ts';
import { findUserByEmail, isUnproven } from '../users/model.ts';
import { noteProvidersWord } from '../users/providers-word.ts';

/** What an organization's provider or directory may do to the address of an account, which others may share. */

const RELEASED = '@released.invalid';

/** For an account whose address has gone to a new person. It is partly random, so that nobody can take it first. */
export function releasedAddress({ id }: User): string {
  return `${id}.${newSecret('hex').slice(0, 8)}${RELEASED}`;
}

export function isReleased({ email }: User): boolean {
  return email.endsWith(RELEASED);
}

export function isOwnAddress({ organization }: OrganizationWork, email: string): boolean {
  return verifiedDomains(organization.sso).includes(domainOf(email));
}

/** Moves the account to another address on the verified domains, or returns why not. The user must be locked. */
export async function followRename(
  work: OrganizationWork,
  user: User,
  email: string,
): Promise<'not allowed' | 'taken' | undefined> {
  const member = await findMember(work, user.id);
  const isOwner = member && effectiveScopes(member).includes('owner');
  // Whoever chooses an account's address can reset its password.
  if (!isOwnAddress(work, user.email) || isOwner || (await isShared(work, user.id))) return 'not allowed';
  if (await findUserByEmail(work, email)) return 'taken';
  await moveOnProvidersWord(work, user, email);
  return undefined;
}

export async function moveOnProvidersWord(work: OrganizationWork, user: User, email: string): Promise<void> {
  const vouched = isUnproven(user) ? await claimAddress(work, user) : user;
  const moved = await updateUser(work, vouched, { email, email_verified: true });
  if (work.organization.is_super_admin) return;
  // Whoever read the earlier mailbox may have set these up, and need not be whoever reads the new one.
  const held = [
    ...(moved.password_hash ? (['password'] as const) : []),
    ...((await factorsOf(work, user.id).first()) ? (['factors'] as const) : []),
    ...((await socialLinksOf(work).where({ user_id: user.id }).first()) ? (['social'] as const) : []),
  ];
  await noteProvidersWord(work, moved, 'address', ...held);
}
