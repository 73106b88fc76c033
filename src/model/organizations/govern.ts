import { conflict } from '../../http/errors.ts';
import type { Organization, OrganizationWork } from './model.ts';
import type { OrganizationChanges, Status } from './schemas.ts';
import type { OperatorRight } from './super-admin.ts';
import { updateOrganization } from './update.ts';

/** An operator's decisions. `pending` says whether one is for organizations that await approval, or for the others. */
export const DECISIONS = {
  approve: { status: 'active', right: 'ORG_APPROVE', pending: true },
  reject: { status: 'rejected', right: 'ORG_APPROVE', pending: true },
  suspend: { status: 'suspended', right: 'ORG_SUSPEND', pending: false },
  activate: { status: 'active', right: 'ORG_SUSPEND', pending: false },
  archive: { status: 'archived', right: 'ORG_ARCHIVE', pending: undefined },
} satisfies Record<string, { status: Status; right: OperatorRight; pending: boolean | undefined }>;

export type Decision = keyof typeof DECISIONS;

export function decide(
  work: OrganizationWork,
  decision: Decision,
  { reason, tier_id }: Pick<OrganizationChanges, 'tier_id'> & { reason?: string },
): Promise<Organization> {
  const { status, pending } = DECISIONS[decision];
  const current = work.organization.status;
  if (pending !== undefined && pending !== (current === 'pending')) {
    throw conflict(`You cannot ${decision} an organization that is ${current}.`);
  }
  return updateOrganization(work, { status, status_reason: reason, status_by: work.actor.id, tier_id });
}
