import { type Member, membersInIssuer } from '../memberships/model.ts';
import { effectiveScopes } from '../memberships/scopes.ts';
import type { OrganizationWork } from '../organizations/model.ts';
import { domainOf, normalizeEmail } from '../platform/addresses.ts';
import { given, type JsonObject } from '../platform/json.ts';
import { oneLine } from '../platform/text.ts';
import { claimAddress, createUser, updateUser } from '../users/changes.ts';
import { findUserByEmail, type User, usersOf } from '../users/model.ts';
import { noteProvidersWord } from '../users/providers-word.ts';
import { domainsOf } from './people.ts';
import { quoted, ScimError } from './protocol/errors.ts';

/** All that a directory may do to an account, which other organizations may share. */

/** Those of a User's attributes that mean something here. */
export interface UserAttributes extends JsonObject {
  userName: string;
  displayName?: string;
  name?: { formatted?: string; givenName?: string; familyName?: string };
  title?: string;
  emails?: { value?: string; type?: string; primary?: boolean }[];
  active?: boolean;
}

function isOwnAddress(work: OrganizationWork, email: string): boolean {
  return domainsOf(work).domains.includes(domainOf(email));
}

/** Mail comes before the sign-in name, as it does in single sign-on, so that both find the same account. */
export function addressIn(work: OrganizationWork, { emails = [], userName }: UserAttributes): string | undefined {
  const primary = emails.find((email) => email.primary);
  const atWork = emails.find((email) => email.type?.toLowerCase() === 'work');
  return [primary?.value, atWork?.value, userName, ...emails.map(({ value }) => value)]
    .map((text) => normalizeEmail(text ?? ''))
    .find((email) => email && isOwnAddress(work, email));
}

export function noAddress(work: OrganizationWork, { userName }: UserAttributes): ScimError {
  const domains = domainsOf(work).domains.join(', ') || 'it has none yet';
  return new ScimError(
    'invalidValue',
    `${quoted(userName)} needs an address, in emails or userName, on a domain that the organization has verified (${domains}).`,
  );
}

/** An account that is made here starts with the directory's name for it. One that exists keeps its own. */
export async function accountFor(work: OrganizationWork, attributes: UserAttributes): Promise<User> {
  const email = addressIn(work, attributes);
  if (!email) throw noAddress(work, attributes);
  const existing = await findUserByEmail(work, email, true);
  return existing
    ? vouchFor(work, existing)
    : createUser(work, { email, email_verified: true, profile: profileOf(attributes) });
}

/** Whoever signed up with an employee's address and never proved it must not get the employee's place. */
export async function vouchFor(work: OrganizationWork, user: User): Promise<User> {
  return user.self_registered && isOwnAddress(work, user.email) ? claimAddress(work, user) : user;
}

export async function vouchForAll(work: OrganizationWork, userIds: string[]): Promise<void> {
  const unproven = usersOf(work).whereIn('id', userIds).where({ self_registered: true, email_verified: false });
  for (const user of await unproven.orderBy('id').forNoKeyUpdate()) await vouchFor(work, user);
}

/** Changes the account's address, or returns why it may not. The user is locked, so they join nothing meanwhile. */
export async function moveAddress(
  work: OrganizationWork,
  member: Member,
  user: User,
  email: string,
): Promise<ScimError | undefined> {
  const isShared = membersInIssuer(work).where('m.member_id', user.id).whereNot('m.org_id', work.organization.id);
  // Whoever chooses an account's address can reset its password. One message for all, so that it tells nothing more.
  if (!isOwnAddress(work, user.email) || effectiveScopes(member).includes('owner') || (await isShared.first())) {
    return new ScimError(
      'mutability',
      `The directory cannot change this account’s address to ${email}. Ask the application’s support to change it.`,
    );
  }
  if (await findUserByEmail(work, email))
    return new ScimError('uniqueness', `Another account has the address ${email}.`);
  await noteProvidersWord(
    work,
    await updateUser(work, await vouchFor(work, user), { email, email_verified: true }),
    'address',
  );
  return undefined;
}

function profileOf({ displayName, name = {} }: UserAttributes): User['profile'] {
  const line = (text?: string): string | undefined => text && oneLine(text, 200);
  const joined = [name.givenName, name.familyName].filter(Boolean).join(' ') || undefined;
  return given({
    name: line(displayName ?? name.formatted ?? joined),
    given_name: line(name.givenName),
    family_name: line(name.familyName),
  });
}
