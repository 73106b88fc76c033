import { leaverRows } from '../../model/memberships/leavers.ts';
import type { OrganizationWork } from '../../model/organizations/model.ts';
import { followRename, isOwnAddress } from '../../model/sso/addresses.ts';
import { holdNewcomer } from '../../model/sso/arrivals.ts';
import { beneathTombstone, ownAddressAmong } from '../../model/sso/candidates.ts';
import { claimAddress, createUser } from '../../model/users/changes.ts';
import { findUserByEmail, getUser, type User, usersOf } from '../../model/users/model.ts';
import { given, type JsonObject } from '../../platform/json.ts';
import { oneLine } from '../../platform/text.ts';
import { domainsOf } from './people.ts';
import { quoted, ScimError } from './protocol/errors.ts';

/** All that a directory may do to an account, which other organizations may share. */

/** Those of a User's attributes that mean something here. */
export interface UserAttributes extends JsonObject {
  userName: string;
  externalId?: string;
  displayName?: string;
  name?: { formatted?: string; givenName?: string; familyName?: string };
  title?: string;
  emails?: { value?: string; type?: string; primary?: boolean }[];
  active?: boolean;
}

function candidatesIn({ emails = [], userName }: UserAttributes): string[] {
  const primary = emails.find((email) => email.primary);
  const atWork = emails.find((email) => email.type?.toLowerCase() === 'work');
  return [primary?.value, atWork?.value, userName, ...emails.map(({ value }) => value)].map((text) => text ?? '');
}

/** Of a member. One whom the directory has marked as deleted has not been renamed. */
export function addressIn({ organization }: OrganizationWork, attributes: UserAttributes): string | undefined {
  return ownAddressAmong(organization.sso, candidatesIn(attributes).map(beneathTombstone));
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
  const email = ownAddressAmong(work.organization.sso, candidatesIn(attributes));
  if (!email) throw noAddress(work, attributes);
  const existing = await findUserByEmail(work, email, true);
  if (!existing) return createUser(work, { email, email_verified: true, profile: profileOf(attributes) });
  await requireSamePerson(work, existing.id, attributes);
  return vouchFor(work, existing);
}

/** Whoever signed up with an employee's address and never proved it must not get the employee's place. */
async function vouchFor(work: OrganizationWork, user: User): Promise<User> {
  return user.self_registered && isOwnAddress(work, user.email) ? claimAddress(work, user) : user;
}

export async function vouchForAll(work: OrganizationWork, userIds: string[]): Promise<void> {
  const unproven = usersOf(work).whereIn('id', userIds).where({ self_registered: true, email_verified: false });
  for (const user of await unproven.orderBy('id').forNoKeyUpdate()) await vouchFor(work, user);
}

/** Changes the account's address, or returns why it may not. The user is locked, so they join nothing meanwhile. */
export async function moveAddress(work: OrganizationWork, user: User, email: string): Promise<ScimError | undefined> {
  const refusal = await followRename(work, user, email);
  if (refusal === 'taken') return new ScimError('uniqueness', `Another account has the address ${email}.`);
  // One message for every cause, so that it tells nothing more.
  const message = `The directory cannot change this account’s address to ${email}. Ask the application’s support to change it.`;
  return refusal && new ScimError('mutability', message);
}

/** Lets the directory bring back a leaver only as who they were. */
export async function requireSamePerson(
  work: OrganizationWork,
  user_id: string,
  attributes: UserAttributes,
): Promise<void> {
  const previous_identifier = (await leaverRows(work, user_id).first())?.external_id;
  const identifier = attributes.externalId ?? '';
  if (previous_identifier === undefined || previous_identifier === identifier) return;
  const name = profileOf(attributes).name ?? undefined;
  const user = await getUser(work, { user_id }, true);
  await holdNewcomer(work, user, { source: 'directory', identifier, previous_identifier, name });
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
