import Type, { type Static } from 'typebox';
import { type NumberedPage, numberedPage, numbering, type PageNumber } from '../../http/numbered-pages.ts';
import { Choice, Id, IsoTime, iso, Nullable, optional, Shape } from '../../http/schema.ts';
import { type Event, EventView } from '../../journal/events.ts';
import { isJsonObject } from '../../platform/json.ts';
import type { IssuerWork } from '../issuers/model.ts';

/** The part of the event log that an organization's own admins see, under names of its own. */
const AUDITED = {
  org_created: 'organization.created',
  org_updated: 'organization.updated',
  org_deleted: 'organization.deleted',
  member_role_changed: 'organization.membership.updated',
  member_removed: 'organization.membership.deleted',
  org_invitation_sent: 'organization.invitation.created',
  org_invitation_revoked: 'organization.invitation.revoked',
  org_invitation_accepted: 'organization.invitation.accepted',
} as const;

type AuditType = keyof typeof AUDITED;
const AUDIT_TYPES = Object.keys(AUDITED) as AuditType[];

export const AuditQuery = Shape({ ...numbering, ...optional({ type: Choice(AUDIT_TYPES) }) });

const text = Nullable(Type.String());

export const AuditEvent = Shape(
  {
    id: Id('evt'),
    type: Choice(AUDIT_TYPES),
    actor: EventView.properties.actor,
    created_at: IsoTime,
    data: Shape(
      optional({ name: text, slug: text, status: text, user_id: text, email: text, role: text, previous_role: text }),
    ),
  },
  { title: 'AuditEvent' },
);
type AuditEvent = Static<typeof AuditEvent>;

/** Newest first. */
export function auditEvents(
  { db, issuer }: IssuerWork,
  orgId: string,
  query: PageNumber & { type?: AuditType },
): Promise<NumberedPage<AuditEvent>> {
  const events = db('events')
    .where({ issuer_id: issuer.id, org_id: orgId })
    .whereIn('type', query.type ? [AUDITED[query.type]] : Object.values(AUDITED))
    .whereRaw(`(type <> ? OR data->'role' <> data->'previous'->'role')`, [AUDITED.member_role_changed])
    .orderBy('id', 'desc');
  return numberedPage(events, query, presentAuditEvent);
}

export function textAt(value: unknown, field: string): string | null | undefined {
  const found = isJsonObject(value) ? value[field] : undefined;
  return typeof found === 'string' || found === null ? found : undefined;
}

// Field by field: an event also holds the operator's metadata and reasons, which members never see.
function presentAuditEvent({ id, type, actor, created_at, data }: Event): AuditEvent {
  return {
    id,
    type: AUDIT_TYPES.find((name) => AUDITED[name] === type) ?? 'org_updated',
    actor,
    created_at: iso(created_at),
    data: {
      name: textAt(data, 'name'),
      slug: textAt(data, 'slug'),
      status: textAt(data, 'status'),
      user_id: textAt(data, 'member_id'),
      email: textAt(data.user, 'email') ?? textAt(data, 'email_invited'),
      role: textAt(data, 'role'),
      previous_role: textAt(data.previous, 'role'),
    },
  };
}
