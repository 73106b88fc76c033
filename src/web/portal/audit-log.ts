import { type Event, type PlacedEvent, placedEvents, SUBJECT_SQL } from '../../journal/events.ts';
import { membersOf } from '../../model/memberships/model.ts';
import { textAt } from '../../model/organizations/audit.ts';
import { type OrganizationWork, ownedBy } from '../../model/organizations/model.ts';
import type { OrganizationView } from '../../model/organizations/schemas.ts';
import { holding } from '../../platform/any-case.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';

const each = (subject: string, verbs: string): string[] => verbs.split(' ').map((verb) => `${subject}.${verb}`);

/** Listed by name, so that a new type of event reaches an organization's admins only by choice. */
export const TOPICS = {
  members: each('organization.membership', 'created updated deleted'),
  invitations: each('organization.invitation', 'created resent accepted declined revoked expired'),
  'join-requests': each('organization.join_request', 'created approved rejected'),
  groups: each('organization.group', 'created updated deleted'),
  roles: each('organization.role', 'created updated deleted'),
  sso: [
    ...each('organization.sso', 'domain_added domain_verified domain_removed secret_rotated failed'),
    ...each('organization.sso', 'setup_link_created setup_link_revoked conflict conflict_resolved'),
    ...each('organization.sso', 'certificate_expiring metadata_failing'),
  ],
  scim: each('organization.scim', 'token_created token_deleted'),
  keys: each('api-key', 'created updated deleted'),
  settings: each('organization', 'created updated approved rejected suspended reactivated archived'),
};

export type Topic = keyof typeof TOPICS;

export interface AuditEntry extends Pick<PlacedEvent, 'id' | 'type' | 'created_at' | 'actor' | 'subject'> {
  actorEmail: string | undefined;
  /** A member's role or status, before and after. */
  change: { of: 'role' | 'status'; from: string | undefined; to: string | undefined } | undefined;
  detail: string | undefined;
  /** The rules for signing in, as a change of settings left them. */
  rules: { mfa: boolean; sso: 'off' | 'on' | 'required' } | undefined;
}

export function auditLog(work: OrganizationWork, topic: Topic | undefined, search: string): Rows<PlacedEvent> {
  const events = placedEvents(work, ownedBy(work)).whereIn(
    'type',
    topic ? TOPICS[topic] : Object.values(TOPICS).flat(),
  );
  return search ? events.whereRaw(...holding(SUBJECT_SQL, search)) : events;
}

/** Field by field: an event also holds the operator's metadata and reasons, which members never see. */
export async function auditEntries(
  work: OrganizationWork,
  events: PlacedEvent[],
  emails = new Map<string, string | undefined>(),
): Promise<AuditEntry[]> {
  await addActorEmails(work, events, emails);
  return events.map(({ id, type, created_at, actor, subject, data }) => {
    const of = (['role', 'status'] as const).find(
      (field) => type === 'organization.membership.updated' && textAt(data, field) !== textAt(data.previous, field),
    );
    return {
      id,
      type,
      created_at,
      actor,
      actorEmail: emails.get(actor.id ?? ''),
      subject,
      change: of && { of, from: textAt(data.previous, of) ?? undefined, to: textAt(data, of) ?? undefined },
      rules: type === 'organization.updated' ? rulesIn(data as OrganizationView) : undefined,
      detail: type === 'organization.sso.failed' ? (textAt(data, 'detail') ?? undefined) : undefined,
    };
  });
}

function rulesIn({ security, sso }: OrganizationView): AuditEntry['rules'] {
  return { mfa: security.mfa_required, sso: sso.enabled ? (sso.only ? 'required' : 'on') : 'off' };
}

// Only members, present and past, are named. An operator's address is not the organization's to know.
async function addActorEmails(
  work: OrganizationWork,
  events: Event[],
  emails: Map<string, string | undefined>,
): Promise<void> {
  const actors = new Set(events.flatMap(({ actor }) => (actor.type === 'user' && actor.id ? [actor.id] : [])));
  const unknown = (): string[] => [...actors].filter((id) => !emails.has(id));
  for (const { member_id, email } of await membersOf(work).whereIn('m.member_id', unknown()))
    emails.set(member_id, email ?? undefined);
  const gone = unknown();
  if (gone.length === 0) return;
  for (const id of gone) emails.set(id, undefined);
  const departures = await rowsOf<Event>(work.db, 'events', {
    ...ownedBy(work),
    type: 'organization.membership.deleted',
  }).whereRaw(`data->>'member_id' = ANY (?)`, [gone]);
  for (const { data } of departures)
    emails.set(textAt(data, 'member_id') ?? '', textAt(data.user, 'email') ?? undefined);
}
