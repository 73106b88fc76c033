import { ApiError, notFound } from '../../http/errors.ts';
import { holds, type Right } from '../../model/api-keys/rights.ts';
import { missingStep, type Step } from '../../model/assurance/assurance.ts';
import { type IssuerWork, inIssuer } from '../../model/issuers/model.ts';
import { activeUsersHolding, findMember, type Member } from '../../model/memberships/model.ts';
import {
  byIdOrSlug,
  findOrganization,
  type Organization,
  type OrganizationWork,
} from '../../model/organizations/model.ts';
import { type OperatorRight, superAdminOrganization } from '../../model/organizations/super-admin.ts';
import { effectiveScopes, type Role, roleOf } from '../../model/roles/scopes.ts';
import type { Work } from '../../platform/work.ts';
import { readMemberships } from '../../tokens/memberships.ts';
import { type Caller, requireTokenScope } from './caller.ts';

export interface CallerWork extends IssuerWork {
  caller: Caller;
}

/** Work by a member in their own organization. `member` was read under the organization's lock. */
export interface MemberWork extends CallerWork, OrganizationWork {
  member: Member;
  role: Role | null;
}

/** `head` is an owner or, where there is none, an admin. */
export type MemberRight = 'member' | 'admin' | 'head' | 'owner';

/** A refusal that signing in again with `org=` would lift. */
export class StepUpNeeded extends ApiError {
  readonly organization: Organization;
  readonly step: Step;

  constructor(organization: Organization, step: Step) {
    // An app cannot be pinned to an organization that is not active.
    const remedy =
      organization.status === 'active' ? `Sign in with org=${organization.id}.` : 'Sign in again in a way that does.';
    super('access_denied', `This sign-in has not met the organization’s rules (${step}). ${remedy}`);
    this.organization = organization;
    this.step = step;
  }
}

export function asCaller(work: Work, caller: Caller): CallerWork {
  return { ...inIssuer(work, caller.site.issuer, { type: 'user', id: caller.userId }), caller };
}

/** A credential may be narrower than its user: pinned to one organization, or issued to a client with an allowlist. */
export function canReach({ pin, token }: Caller, orgId: string): boolean {
  const setting = token?.client.settings.organizations;
  return (pin ?? orgId) === orgId && (setting?.mode !== 'allowlist' || setting.ids.includes(orgId));
}

export function isAdmin(role: Role | null): boolean {
  return role === 'owner' || role === 'admin';
}

/** To anyone but its members, an organization does not exist. */
export async function asMember(
  outer: CallerWork,
  name: string,
  right: MemberRight,
  lock: boolean,
): Promise<MemberWork> {
  const organization = await findOrganization(outer, byIdOrSlug(name), lock);
  const work = organization && (await membershipIn(outer, organization));
  if (!work) throw notFound('organization');
  if (right !== 'member') requireOperatorToken(work);
  if (!(await holdsRight(work, right))) {
    throw new ApiError('access_denied', `Only ${right === 'admin' ? 'an owner or admin' : 'an owner'} may do this.`);
  }
  return work;
}

/** Whoever manages the super-admin organization can make operators, so it takes the Admin API's scope. */
export function requireOperatorToken({ organization, caller }: MemberWork): void {
  if (organization.is_super_admin && caller.token) requireTokenScope(caller.token, 'muster:admin');
}

export async function holdsRight(work: MemberWork, right: MemberRight): Promise<boolean> {
  if (right === 'member' || work.role === 'owner') return true;
  if (work.role !== 'admin' || right === 'owner') return false;
  return right === 'admin' || !(await activeUsersHolding(work, ['owner']).first());
}

/** Work by a member of the super-admin organization. */
export interface OperatorWork extends CallerWork {
  operator: { role: Role | null; scopes: string[] };
}

export function operatorHolds({ operator }: OperatorWork, right: string): boolean {
  // The wildcard is a management key's; among people, only a role holds everything.
  return (
    isAdmin(operator.role) ||
    holds(
      operator.scopes.filter((scope) => scope !== '*'),
      right,
    )
  );
}

/** Without a right, any member of the super-admin organization will do. Its lock keeps them one during a change. */
export async function asOperator(
  outer: CallerWork,
  lock: boolean,
  right?: OperatorRight | Right,
): Promise<OperatorWork> {
  const inside = await membershipIn(outer, await superAdminOrganization(outer, lock));
  if (!inside) throw new ApiError('access_denied', 'This is for members of the super-admin organization.');
  const { role, member, mayChangeOperators } = inside;
  const work = { ...outer, mayChangeOperators, operator: { role, scopes: effectiveScopes(member) } };
  if (right && !operatorHolds(work, right)) throw new ApiError('access_denied', `This needs the right ${right}.`);
  return work;
}

async function membershipIn(outer: CallerWork, organization: Organization): Promise<MemberWork | undefined> {
  const { caller } = outer;
  const member = canReach(caller, organization.id) && (await findMember({ ...outer, organization }, caller.userId));
  if (!member) return undefined;
  if (member.status !== 'active') throw new ApiError('access_denied', 'Your membership is suspended.');
  const step = missingStep(organization.assurance, caller.signIn);
  if (step) throw new StepUpNeeded(organization, step);
  const role = roleOf(effectiveScopes(member));
  return { ...outer, organization, member, role, mayChangeOperators: organization.is_super_admin && isAdmin(role) };
}

/** The organizations that `asMember` would let the caller into. */
export async function usableOrganizationIds({ db, issuer, caller }: CallerWork): Promise<string[]> {
  const memberships = await readMemberships(db, issuer.id, caller.userId);
  return memberships
    .filter(
      ({ id, status, assurance }) =>
        status === 'active' && canReach(caller, id) && !missingStep(assurance, caller.signIn),
    )
    .map(({ id }) => id);
}
