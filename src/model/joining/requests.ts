import Type, { type Static } from 'typebox';
import { found } from '../../http/errors.ts';
import { Choice, Id, Nullable, Shape, timestamps } from '../../http/schema.ts';
import type { Rows } from '../../platform/database.ts';
import type { OrganizationWork } from '../organizations/model.ts';
import { nameSql } from '../users/names.ts';

export const JoinRequestStatus = Choice(['pending', 'approved', 'rejected']);

export const JoinRequest = Shape(
  {
    id: Id('jrq'),
    org_id: Id('org'),
    user_id: Id('usr'),
    email: Type.String(),
    name: Nullable(Type.String()),
    status: JoinRequestStatus,
    ...timestamps,
  },
  { title: 'JoinRequest' },
);
export type JoinRequest = Static<typeof JoinRequest>;

/** A request lapses when its user is deleted, or no longer has the address that they asked with. */
export function joinRequestsOf(
  { db, organization }: OrganizationWork,
  status?: JoinRequest['status'],
): Rows<JoinRequest> {
  return db('join_requests as r')
    .join('users as u', { 'u.issuer_id': 'r.issuer_id', 'u.id': 'r.user_id', 'u.email': 'r.email' })
    .where({ 'r.issuer_id': organization.issuer_id, 'r.org_id': organization.id, 'u.deleted_at': null })
    .where(status ? { 'r.status': status } : {})
    .select('r.id', 'r.org_id', 'r.user_id', 'r.email', db.raw(`${nameSql('u.profile')} AS name`))
    .select('r.status', 'r.created_at', 'r.updated_at') as unknown as Rows<JoinRequest>;
}

export async function getJoinRequest(
  work: OrganizationWork,
  params: { join_request_id?: string },
): Promise<JoinRequest> {
  return found(
    await joinRequestsOf(work)
      .where('r.id', params.join_request_id ?? '')
      .first(),
    'join request',
  );
}
