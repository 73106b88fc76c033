import { isStorable } from '../http/validate.ts';
import { addMember } from '../memberships/changes.ts';
import { findMember } from '../memberships/model.ts';
import { hasFreeSeat } from '../memberships/seats.ts';
import { type Organization, type OrganizationWork, ownedBy } from '../organizations/model.ts';
import { domainOf, normalizeEmail } from '../platform/addresses.ts';
import { oneLine } from '../platform/text.ts';
import { claimAddress, createUser } from '../users/changes.ts';
import { findUserByEmail, getUser, type User, usersOf } from '../users/model.ts';
import { connectionKey, verifiedDomains } from './connection.ts';
import { type Assertion, SsoFailure } from './protocol.ts';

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
  if (!email) throw new SsoFailure('address', 'The provider sent no email address.');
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
  const { subject } = assertion;
  const joins = organization.sso.jit && organization.status === 'active' && !circumstances.invited;

  const link = { ...ownedBy(work), connection_key: connectionKey(organization), subject };
  // A subject that is only the address passes to its next holder, who must not get the account of the last.
  const linked = normalizeEmail(subject) === email ? undefined : await linkedUser(work, link);
  let user = linked ?? (await findUserByEmail(work, email, true));
  if (user?.status === 'blocked') return user;
  if (user) {
    if (user.email === email) user = await claimAddress({ ...work, actor: { type: 'user', id: user.id } }, user);
  } else if (joins && !hasFreeSeat(organization)) {
    throw new SsoFailure('full', `The organization has reached max_members (${organization.max_members}).`);
  } else if (joins || (organization.status === 'active' && circumstances.maySignUp(email))) {
    const name = assertion.name && oneLine(assertion.name, 200);
    user = await createUser(work, { email, email_verified: true, profile: { name: name ?? null } });
  } else {
    const why =
      organization.status === 'active' ? 'the connection makes none' : `the organization is ${organization.status}`;
    throw new SsoFailure('noAccount', `${email} has no account, and ${why}.`);
  }
  await work
    .db('sso_links')
    .insert({ ...link, user_id: user.id })
    .onConflict(Object.keys(link))
    .merge();
  // With no seat left, someone who has an account still gets into it: they may belong to other organizations.
  if (joins && hasFreeSeat(organization) && !(await findMember(work, user.id)))
    await addMember(work, { member_id: user.id });
  // Read again, since joining the operators ends every sign-in, and this one is to go on.
  return organization.is_super_admin ? getUser(work, { user_id: user.id }, false) : user;
}

// A link lapses when its account moves to an address that the organization does not hold.
async function linkedUser(work: OrganizationWork, link: object): Promise<User | undefined> {
  const [id] = await work.db('sso_links').where(link).pluck<string[]>('user_id');
  const user = id ? await usersOf(work).where({ id }).forNoKeyUpdate().first() : undefined;
  return user && verifiedDomains(work.organization.sso).includes(domainOf(user.email)) ? user : undefined;
}
