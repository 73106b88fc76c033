import { allowedMethods } from '../../model/assurance/assurance.ts';
import { factorsOf } from '../../model/factors/factors.ts';
import type { IssuerWork } from '../../model/issuers/model.ts';
import { findMember } from '../../model/memberships/model.ts';
import { superAdminOrganization } from '../../model/organizations/super-admin.ts';
import type { Session } from '../../model/sessions/model.ts';
import { getUser, type User } from '../../model/users/model.ts';
import { isUsersOwn } from '../../model/users/providers-word.ts';
import { now } from '../../platform/clock.ts';
import { changeAs, PageRedirect, type Visit } from '../pages/page.ts';
import { RECENT } from './complete.ts';
import { type Flow, flowUrl } from './flow.ts';

export interface SignedIn {
  user: User;
  session: Session;
}

export async function requireSignIn(visit: Visit, flow: Flow): Promise<SignedIn> {
  const { session } = visit;
  if (!session) throw new PageRedirect(flowUrl(visit, '/sign-in', flow));
  return { session, user: await getUser(visit.work, session, false) };
}

/** For changing how an account is entered. A cookie that is old, or weaker than the account, is not enough. */
export async function requireRecentSignIn(visit: Visit, onward: Flow): Promise<SignedIn> {
  const { user, session } = await requireSignIn(visit, onward);
  const { work } = visit;
  // With no organization, so that its choice of methods cannot stand in the way of getting one of them.
  const flow = { ...onward, org: undefined, email: user.email, stepUp: true };
  if (session.authenticated_at < now() - RECENT || (await reachesOperatorIndirectly(visit, user, session))) {
    throw new PageRedirect(flowUrl(visit, '/sign-in', { ...flow, fresh: true }));
  }
  // Not by its methods alone, which may name a factor that has since been removed.
  const oldest = await factorsOf(work, user.id).orderBy('created_at').first();
  if (oldest && oldest.created_at > (session.factor_shown_at ?? 0)) {
    throw new PageRedirect(flowUrl(visit, '/second-factor', flow));
  }
  return { user, session };
}

/** A change to how the account is entered. The sign-in is judged again under the user's lock. */
export function changeFactors<T>(
  visit: Visit,
  onward: Flow,
  change: (work: IssuerWork, signedIn: SignedIn) => Promise<T>,
): Promise<T> {
  return changeAs(visit, visit.session?.user_id ?? null, async (work) =>
    change(work, await requireRecentSignIn({ ...visit, work }, onward)),
  );
}

/** Whether a customer's provider or directory could be all that is behind this sign-in. */
export async function restsOnProvider(work: IssuerWork, { user, session }: SignedIn): Promise<boolean> {
  if (isUsersOwn(user, session.methods)) return false;
  const operatorsOwn = (await superAdminOrganization(work)).assurance?.connection?.key;
  return !(operatorsOwn && session.methods.includes(operatorsOwn));
}

// Otherwise a customer's provider, or a social one, could add a passkey to an operator's account, and come back in with that.
async function reachesOperatorIndirectly(visit: Visit, user: User, session: Session): Promise<boolean> {
  const methods = session.methods.filter((method) => method !== 'social');
  if (!(await restsOnProvider(visit.work, { user, session: { ...session, methods } }))) return false;
  const organization = await superAdminOrganization(visit.work);
  if (session.methods.includes('social') && allowedMethods(organization.assurance).includes('social')) return false;
  return (await findMember({ ...visit.work, organization }, user.id)) !== undefined;
}
