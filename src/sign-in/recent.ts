import { factorsOf } from '../factors/factors.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { findMember } from '../memberships/model.ts';
import { superAdminOrganization } from '../organizations/super-admin.ts';
import { changeAs, PageRedirect, type Visit } from '../pages/page.ts';
import { now } from '../platform/clock.ts';
import { isMultiFactor, missingStep } from '../sessions/assurance.ts';
import type { Session } from '../sessions/model.ts';
import { getUser, type User } from '../users/model.ts';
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
  if (session.authenticated_at < now() - RECENT || (await reachesOperatorBySso(visit, user, session))) {
    throw new PageRedirect(flowUrl(visit, '/sign-in', { ...flow, fresh: true }));
  }
  if (!isMultiFactor(session.methods) && (await factorsOf(work, user.id).first())) {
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

/** Whether a customer's provider is all that vouches for this sign-in. */
export async function restsOnProvider({ work }: Visit, { user, session }: SignedIn): Promise<boolean> {
  const rules = { superAdmin: true as const, connection: (await superAdminOrganization(work)).assurance?.connection };
  return missingStep(rules, { email: user.email, methods: session.methods }) === 'login_method_not_allowed';
}

// Otherwise a customer's provider could add a passkey to an operator's account, and come back in with that.
async function reachesOperatorBySso(visit: Visit, user: User, session: Session): Promise<boolean> {
  if (!(await restsOnProvider(visit, { user, session }))) return false;
  const organization = await superAdminOrganization(visit.work);
  return (await findMember({ ...visit.work, organization }, user.id)) !== undefined;
}
