import { type IssuerWork, settingsOf } from '../../model/issuers/model.ts';
import { type Link, spendLink } from '../../model/links/links.ts';
import { membersInIssuer } from '../../model/memberships/model.ts';
import { binds, connectionFor } from '../../model/organizations/domain-holders.ts';
import { provedNow, updateUser } from '../../model/users/changes.ts';
import { findUserByEmail, getUser, isUnproven, type User } from '../../model/users/model.ts';
import { isLookAlike, normalizeEmail } from '../../platform/addresses.ts';
import { now } from '../../platform/clock.ts';
import { changeAs, type Page, type Visit } from '../pages/page.ts';
import { joinIfAutomatic } from '../sign-in/by-domain.ts';
import { ACCOUNT_FLOW } from '../sign-in/flow.ts';
import { type FormProblem, showForm } from '../sign-in/forms.ts';
import { announce } from '../sign-in/links.ts';
import { askForProof, PROOF_LIFETIME, type Proof } from '../sign-in/proof.ts';
import { requireRecentSignIn, type SignedIn } from '../sign-in/recent.ts';
import { expired } from '../sign-in/sso-attempts.ts';
import { accountPage, backToAccount, refusal, requireOwnSignIn } from './page.ts';

const HERE = { next: '/account/address' };

async function isBound(work: IssuerWork, email: string): Promise<boolean> {
  const home = await connectionFor(work, email);
  return home !== undefined && binds(home);
}

/** Whether a directory, or a connection that is required, has the say over this user's address. */
export async function isGoverned(work: IssuerWork, { id, email }: User): Promise<boolean> {
  const provisioned = membersInIssuer(work).where('m.member_id', id).whereNotNull('m.directory_name');
  return Boolean(await provisioned.first()) || isBound(work, email);
}

async function requireMayChange(visit: Visit, signedIn: SignedIn): Promise<void> {
  const { work } = visit;
  const { user } = signedIn;
  if (!settingsOf(work.issuer).address_change) throw refusal(visit, 'account.off', 403);
  if (await isGoverned(work, user)) throw refusal(visit, 'address.governed', 403);
  await requireOwnSignIn(visit, signedIn);
  // A squatter must not walk off with memberships that were meant for the address's owner.
  const given = membersInIssuer(work)
    .join('organizations as o', { 'o.issuer_id': 'm.issuer_id', 'o.id': 'm.org_id' })
    .where('m.member_id', user.id)
    .whereRaw('o.created_by_user_id IS DISTINCT FROM m.member_id');
  if (isUnproven(user) && (await given.first())) throw refusal(visit, 'address.unproven', 403);
}

async function show(visit: Visit, signedIn: SignedIn, problem?: FormProblem): Promise<void> {
  await requireMayChange(visit, signedIn);
  await requireRecentSignIn(visit, HERE);
  showForm(visit, ACCOUNT_FLOW, 'web/account/address', problem, { current: signedIn.user.email });
}

/** Whether the new address is taken is said only to someone who has proved it. */
async function ask(visit: Visit, signedIn: SignedIn): Promise<void> {
  const { user, session } = signedIn;
  const email = normalizeEmail(visit.field('email'));
  if (!email || isLookAlike(email) || email === user.email)
    return show(visit, signedIn, { key: 'problem.email', field: 'email' });
  if (await isBound(visit.work, email))
    return show(visit, signedIn, { key: 'problem.bound', field: 'email', status: 403 });
  await requireMayChange(visit, signedIn);
  await requireRecentSignIn(visit, HERE);
  await askForProof(visit, {
    email,
    userId: user.id,
    flow: ACCOUNT_FLOW,
    reason: { kind: 'new address', sessionId: session.id, until: now() + PROOF_LIFETIME },
  });
}

export async function changeAddress(visit: Visit, link: Link, { email, reason }: Proof<'new address'>): Promise<void> {
  const { session } = visit;
  // New codes do not put off the need for a recent sign-in.
  if (session?.id !== reason.sessionId || reason.until < now()) throw expired();
  const moved = await changeAs(visit, session.user_id, async (work) => {
    const user = await getUser(work, session, true);
    await requireMayChange({ ...visit, work }, { user, session });
    if (await isBound(work, email)) throw refusal(visit, 'address.governed', 403);
    if (!(await spendLink(work, link))) throw refusal(visit, 'link.used', 410);
    if (await findUserByEmail(work, email)) throw refusal(visit, 'address.taken', 409, { email });
    await announce(visit, work, user, 'address_changed', { new_email: email });
    return updateUser(work, user, { email, ...provedNow() });
  });
  await joinIfAutomatic(visit, moved);
  backToAccount(visit, 'address');
}

export const addressPages: Page[] = [accountPage('GET', '/address', show), accountPage('POST', '/address', ask)];
