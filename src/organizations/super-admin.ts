import type { AccountWork } from '../events/record.ts';
import { ApiError } from '../http/errors.ts';
import type { IssuerWork } from '../issuers/model.ts';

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
  const membership = await work
    .db('organizations as o')
    .join('memberships as m', { 'm.issuer_id': 'o.issuer_id', 'm.org_id': 'o.id' })
    .where({ 'o.issuer_id': work.issuer.id, 'o.is_super_admin': true, 'm.member_id': memberId })
    .first('m.id');
  if (membership) requireOperatorRights(work, 'a member of the super-admin organization');
}
