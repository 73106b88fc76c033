import { ApiError, found } from '../../http/errors.ts';
import type { AccountWork } from '../../journal/record.ts';
import { KEY_SCOPES } from '../api-keys/rights.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { type Organization, organizationsOf } from './model.ts';

/** The scopes that give a plain member of the super-admin organization a right. Its owners and admins hold all. */
export const OPERATOR_RIGHTS = [
  'ORG_READ',
  'ORG_CREATE',
  'ORG_UPDATE',
  'ORG_APPROVE',
  'ORG_SUSPEND',
  'ORG_ARCHIVE',
  'TIER_MANAGE',
] as const;
export type OperatorRight = (typeof OPERATOR_RIGHTS)[number];

/** The Core API's rights over one issuer, which open the rest of the console to a plain member. */
export const CONSOLE_RIGHTS = KEY_SCOPES.filter((scope) => /^(issuers|events)/.test(scope));

export async function superAdminOrganization(work: IssuerWork, lock = false): Promise<Organization> {
  const organization = organizationsOf(work).where({ is_super_admin: true }).first();
  return found(await (lock ? organization.forNoKeyUpdate() : organization), 'organization');
}

export function requireOperatorRights(work: AccountWork, what: string): void {
  if (work.mayChangeOperators) return;
  throw new ApiError(
    'access_denied',
    `Only a key with the scope *, or an owner or admin of the super-admin organization, may change ${what}.`,
  );
}

/** Whoever can change an operator's account can become that operator, so a narrow right is not enough. */
export async function protectOperator(work: IssuerWork, memberId: string): Promise<void> {
  if (work.mayChangeOperators || work.actor.id === memberId) return;
  if (await isOperator(work, memberId)) requireOperatorRights(work, 'a member of the super-admin organization');
}

export async function isOperator(work: IssuerWork, memberId: string): Promise<boolean> {
  const membership = await work
    .db('organizations as o')
    .join('memberships as m', { 'm.issuer_id': 'o.issuer_id', 'm.org_id': 'o.id' })
    .where({ 'o.issuer_id': work.issuer.id, 'o.is_super_admin': true, 'm.member_id': memberId })
    .first('m.id');
  return membership !== undefined;
}
