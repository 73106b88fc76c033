import type { Rows } from '../../platform/database.ts';
import { rowsOf } from '../../platform/database.ts';
import { type OrganizationWork, ownedBy } from '../organizations/model.ts';
import type { Member } from './model.ts';

/** Who a member was to the directory when they left, so that the next holder of their address is not taken for them. */
export interface Leaver {
  external_id: string;
}

export function leaverRows(work: OrganizationWork, userId: string): Rows<Leaver> {
  return rowsOf(work.db, 'directory_leavers', { ...ownedBy(work), user_id: userId });
}

/** The first word stands: a directory may write another's externalId over a member who is already inactive. */
export async function rememberLeaver(work: OrganizationWork, member: Member): Promise<void> {
  const external_id = member.directory?.externalId;
  if (!external_id) return;
  await work
    .db('directory_leavers')
    .insert({ ...ownedBy(work), user_id: member.member_id, external_id })
    .onConflict()
    .ignore();
}
