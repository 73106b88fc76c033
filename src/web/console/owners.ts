import { requireMayHandOut } from '../../api/callers/delegation.ts';
import { ApiError } from '../../http/errors.ts';
import { membersHolding } from '../../model/memberships/model.ts';
import type { OrganizationWork } from '../../model/organizations/model.ts';
import { superAdminOrganization } from '../../model/organizations/super-admin.ts';
import type { ConsoleWork } from './gates.ts';

/** Only the owners among the operators hold the account's keys, so the console gives an admin no way to become one. */

export function requireMayInviteAs({ organization, operator }: ConsoleWork & OrganizationWork, role: string): void {
  if (organization.is_super_admin) requireMayHandOut({ organization, role: operator.role }, [role]);
}

/** With the owners shut out, an admin would stand in for them, and could choose the provider that they sign in with. */
export async function protectOwner(work: ConsoleWork, userId: string): Promise<void> {
  if (work.operator.role === 'owner') return;
  const owners = membersHolding({ ...work, organization: await superAdminOrganization(work) }, ['owner']);
  if (await owners.where('m.member_id', userId).first())
    throw new ApiError('access_denied', 'Only an owner does this to an owner of the super-admin organization.');
}
