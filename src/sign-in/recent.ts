import { factorsOf } from '../factors/factors.ts';
import { findMember } from '../memberships/model.ts';
import { superAdminOrganization } from '../organizations/super-admin.ts';
import { PageRedirect, type Visit } from '../pages/page.ts';
import { MINUTE, now } from '../platform/clock.ts';
import { isMultiFactor, missingStep } from '../sessions/assurance.ts';
import type { Session } from '../sessions/model.ts';
import { getUser, type User } from '../users/model.ts';
import { type Flow, flowUrl } from './flow.ts';

const RECENT = 15 * MINUTE;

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

// Otherwise a customer's provider could add a passkey to an operator's account, and come back in with that.
async function reachesOperatorBySso({ work }: Visit, user: User, { methods }: Session): Promise<boolean> {
  const organization = await superAdminOrganization(work);
  const rules = { superAdmin: true as const, connection: organization.assurance?.connection };
  return (
    missingStep(rules, { email: user.email, methods }) === 'login_method_not_allowed' &&
    (await findMember({ ...work, organization }, user.id)) !== undefined
  );
}
