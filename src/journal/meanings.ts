import { isDeepStrictEqual } from 'node:util';
import type { Outdated } from '../sdk/verify/protocol.ts';
import type { EventType } from './event-types.ts';
import { noteSignal, type Signal, type SignallingWork } from './signals.ts';

interface MemberData {
  org_id: string;
  member_id: string;
  status: string;
  effective_scopes: string[];
  effective_roles: string[];
  user_title: string | null;
  groups: string[];
}

type Updated<Data> = Data & { previous: Partial<Data> };

type Meaning = (data: never) => Signal | undefined;

/** What each event means for tokens. That of a change to an organization or a group is judged where it is saved. */
const MEANINGS: Partial<Record<EventType, Meaning>> = {
  'organization.membership.created': (member: MemberData) => ofMember(member, 'membership_created', []),
  'organization.membership.updated': memberUpdated,
  'organization.membership.deleted': (member: MemberData) => ofMember(member, 'membership_deleted', ['entry'], true),
  'session.terminated': ({ id, user_id, reason }: { id: string; user_id: string; reason: string }) => ({
    type: 'session-revoked',
    member_id: user_id,
    session_id: id,
    outdates: [reason === 'logout' ? 'online_token' : 'token'],
    reason,
  }),
  'client.deleted': ({ id, org_id }: { id: string; org_id?: string | null }) => ({
    type: 'session-revoked',
    org_id,
    client_id: id,
    outdates: ['token'],
    reason: 'client_deleted',
  }),
};

export function signalEvent(work: SignallingWork, eventId: string, type: EventType, data: object): void {
  noteSignal(work, MEANINGS[type]?.(data as never), eventId);
}

function memberUpdated(member: Updated<MemberData>): Signal | undefined {
  const changed = (field: keyof MemberData): boolean => !isDeepStrictEqual(member[field], member.previous[field]);
  if (member.status !== 'active')
    return changed('status') ? ofMember(member, 'membership_suspended', ['entry'], true) : undefined;
  if (changed('status')) return ofMember(member, 'membership_reactivated', []);
  if (changed('effective_scopes') || changed('effective_roles') || changed('user_title'))
    return ofMember(member, 'membership_updated', ['entry']);
  return changed('groups') ? ofMember(member, 'membership_updated', ['groups']) : undefined;
}

function ofMember({ org_id, member_id }: MemberData, reason: string, outdates: Outdated[], removes = false): Signal {
  return { type: 'token-claims-change', org_id, member_id, outdates, removes_entry: removes, reason };
}
