import { ApiError, conflict } from '../../http/errors.ts';
import type { EventType } from '../../journal/event-types.ts';
import { now } from '../../platform/clock.ts';
import { given } from '../../platform/json.ts';
import { isFinal, type Organization } from './model.ts';
import type { OrganizationChanges, Status } from './schemas.ts';

/** Where each status may go, and the event that says so. Deletion is open to all, and has its own event. */
const TRANSITIONS: Record<Status, Partial<Record<Status, EventType>>> = {
  pending: { active: 'organization.approved', rejected: 'organization.rejected', archived: 'organization.archived' },
  active: { suspended: 'organization.suspended', archived: 'organization.archived' },
  suspended: { active: 'organization.reactivated', archived: 'organization.archived' },
  rejected: {},
  archived: {},
  deleting: {},
};

type StatusChange = Pick<OrganizationChanges, 'status' | 'status_reason' | 'status_by'>;

/** The one status machine. Repeating the current status is no transition, though it may amend the reason. */
export function withStatus(organization: Organization, change: StatusChange): Organization {
  const { status = organization.status, status_reason, status_by } = change;
  if (status === organization.status) return { ...organization, ...given({ status_reason, status_by }) };
  if (organization.is_super_admin) {
    throw new ApiError('invalid_request', 'The super-admin organization cannot be suspended, archived or deleted.');
  }
  if (status !== 'deleting' && !TRANSITIONS[organization.status][status]) {
    throw conflict(`An organization that is ${organization.status} cannot become ${status}.`);
  }
  const audit = { status_at: now(), status_reason: status_reason ?? null, status_by: status_by ?? null };
  const released = isFinal(status) && { custom_domain: null, sso: { ...organization.sso, domains: [] } };
  return { ...organization, status, ...audit, ...released };
}

export function transitionEvent(
  before: Organization,
  after: Organization,
): { type: EventType; data: object } | undefined {
  const type = TRANSITIONS[before.status][after.status];
  const { id, name, slug, status, status_at } = after;
  const audit = { status_reason: after.status_reason ?? undefined, status_by: after.status_by ?? undefined };
  return type && { type, data: { id, name, slug, status, previous_status: before.status, status_at, ...audit } };
}
