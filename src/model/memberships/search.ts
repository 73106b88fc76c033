import type { Rows } from '../../platform/database.ts';
import type { OrganizationWork } from '../organizations/model.ts';
import type { Role } from '../roles/scopes.ts';
import { searchUsers } from '../users/search.ts';
import { type Member, membersHolding, membersOf } from './model.ts';

interface Search {
  search?: string;
  role?: Role;
  status?: Member['status'];
  group?: string;
}

export function searchMembers(work: OrganizationWork, { search, role, status, group }: Search): Rows<Member> {
  const members = role ? membersHolding(work, [role]) : membersOf(work);
  if (status) members.where('m.status', status);
  if (group) members.whereRaw('? = ANY (m.group_ids)', [group]);
  if (search) members.whereIn('m.member_id', searchUsers(work, search).select('id'));
  return members;
}
