import { isStorable } from '../../http/validate.ts';
import { domainOf, normalizeEmail } from '../../platform/addresses.ts';
import { given } from '../../platform/json.ts';
import { verifiedDomains } from '../connections/connection.ts';
import { addMember } from '../memberships/changes.ts';
import { leaverRows } from '../memberships/leavers.ts';
import { findMember } from '../memberships/model.ts';
import { hasFreeSeat } from '../memberships/seats.ts';
import type { Organization, OrganizationWork } from '../organizations/model.ts';
import { claimAddress, createUser, updateUser } from '../users/changes.ts';
import { findUserByEmail, getUser, type User, usersOf } from '../users/model.ts';
import { followRename, isOwnAddress, isReleased } from './addresses.ts';
import { holdNewcomer } from './arrivals.ts';
import { followGroups } from './groups.ts';
import { namesAPerson, saveSsoLink, ssoLinksOf } from './links.ts';
import { type Assertion, type Names, SsoFailure } from './protocol.ts';

interface Circumstances {
  /** Whether this address could have made an account on the sign-up page. */
  maySignUp(email: string): boolean;
  /** They came with an invitation to this organization, and will join on its terms. */
  invited: boolean;
}

/** The address that a provider may speak for: one on its organization's verified domains, with a usable subject. */
export function assertedAddress({ sso }: Organization, assertion: Assertion): string {
  const { subject } = assertion;
  const email = normalizeEmail(assertion.email ?? '');
  if (!email)
    throw new SsoFailure(
      'address',
      `The provider sent no email address, only: ${Object.keys(assertion.attributes).join(', ')}.`,
    );
  if (!verifiedDomains(sso).includes(domainOf(email)))
    throw new SsoFailure('address', `${domainOf(email)} is not one of the organization’s verified domains.`);
  if (!subject || subject.length > 500 || !isStorable(subject))
    throw new SsoFailure('invalid', 'The subject is not usable.');
  return email;
}

/** Finds or makes the account that an assertion is about, links it, and makes it a member if `jit` is on. */
export async function admit(work: OrganizationWork, assertion: Assertion, circumstances: Circumstances): Promise<User> {
  const { organization } = work;
  const email = assertedAddress(organization, assertion);
  const joins = organization.sso.jit && organization.status === 'active' && !circumstances.invited;

  const linked = await linkedUser(work, assertion, email);
  if (!linked && assertion.doubt === 'linking')
    throw new SsoFailure('unreachable', 'Userinfo failed, and the ID token has no email claim.');
  let user = linked ?? (await addressHolder(work, assertion, email));
  if (user?.status === 'blocked') return user;
  if (user) {
    if (user.email === email) user = await claimAddress(asUser(work, user), user);
    await fillInName(asUser(work, user), user, assertion);
  } else if (joins && !hasFreeSeat(organization)) {
    throw new SsoFailure('full', `The organization has reached max_members (${organization.max_members}).`);
  } else if (joins || (organization.status === 'active' && circumstances.maySignUp(email))) {
    user = await createUser(work, { email, email_verified: true, profile: namesIn(assertion) });
  } else {
    const why =
      organization.status === 'active' ? 'the connection makes none' : `the organization is ${organization.status}`;
    throw new SsoFailure('noAccount', `${email} has no account, and ${why}.`);
  }
  if (!(linked && assertion.doubt))
    await saveSsoLink(work, { subject: assertion.subject, user_id: user.id, asserted_email: email });
  // With no seat left, someone who has an account still gets into it: they may belong to other organizations.
  if (joins && hasFreeSeat(organization) && !(await findMember(work, user.id)))
    await addMember(work, { member_id: user.id });
  await followGroups(work, user, assertion.groups);
  // Read again, since the steps above may have ended every sign-in, and this one is to go on.
  return getUser(work, { user_id: user.id }, false);
}

function asUser(work: OrganizationWork, { id }: User): OrganizationWork {
  return { ...work, actor: { type: 'user', id } };
}

function namesIn({ name, given_name, family_name }: Assertion): Names {
  return given({ name, given_name, family_name });
}

/** Gives a name to an account that has none, or its parts to one that has this very name. It replaces nothing. */
async function fillInName(work: OrganizationWork, user: User, assertion: Assertion): Promise<void> {
  const { name, given_name, family_name } = user.profile;
  if (given_name || family_name || (name && name !== assertion.name)) return;
  const isNews = name ? assertion.given_name || assertion.family_name : assertion.name;
  if (isNews) await updateUser(work, user, { profile: namesIn(assertion) });
}

/** A link lapses when its account moves to an address that the organization does not hold. */
async function linkedUser(
  work: OrganizationWork,
  { subject, doubt, aliases = [] }: Assertion,
  email: string,
): Promise<User | undefined> {
  const link = await ssoLinksOf(work).where({ subject }).first();
  if (!link || !namesAPerson(link) || !namesAPerson({ subject, asserted_email: email })) return undefined;
  const user = await usersOf(work).where({ id: link.user_id }).forNoKeyUpdate().first();
  if (user && isReleased(user) && email === link.asserted_email)
    throw new SsoFailure('address', `This subject is an earlier holder of ${email}, which has gone to someone else.`);
  if (!user || !isOwnAddress(work, user.email)) return undefined;
  // Only when the provider says something new, or it would undo an operator's or the directory's change.
  const isKept = [email, ...aliases.map(normalizeEmail)].includes(user.email);
  const isRenamed = !doubt && email !== link.asserted_email && !isKept;
  if (!isRenamed || user.status !== 'active' || work.organization.status !== 'active') return user;
  await followRename(asUser(work, user), user, email);
  return getUser(work, link, false);
}

/** The account at the address, unless the organization knew it as somebody else's. */
async function addressHolder(
  work: OrganizationWork,
  { subject, name }: Assertion,
  email: string,
): Promise<User | undefined> {
  const user = await findUserByEmail(work, email, true);
  if (!user) return undefined;
  const links = await ssoLinksOf(work).where({ user_id: user.id }).whereNot({ subject });
  const link = links.find(namesAPerson);
  const previous_identifier = link?.subject ?? (await formerExternalId(work, user.id));
  if (previous_identifier !== undefined && previous_identifier !== subject) {
    await holdNewcomer(work, user, { source: 'sso', identifier: subject, previous_identifier, name });
  }
  return user;
}

/** Of someone whom the directory has removed or deactivated. */
async function formerExternalId(work: OrganizationWork, userId: string): Promise<string | undefined> {
  const leaver = await leaverRows(work, userId).first();
  const member = leaver && (await findMember(work, userId));
  return member?.status === 'active' ? undefined : leaver?.external_id;
}
