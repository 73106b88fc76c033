import { found } from '../../http/errors.ts';
import { type Rows, rowsOf } from '../../platform/database.ts';
import type { JsonObject } from '../../platform/json.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { type OrganizationWork, ownedBy } from '../organizations/model.ts';
import {
  effectiveRoles,
  effectiveScopes,
  HELD_GROUPS,
  type HeldGroup,
  HOLDS_SCOPE,
  roleOf,
  rolesIn,
} from '../roles/scopes.ts';
import { hasCatalogueSql, type Terms, termsSql } from '../roles/terms.ts';
import { nameSql } from '../users/names.ts';
import type { MemberView } from './schemas.ts';

export interface Membership {
  issuer_id: string;
  org_id: string;
  member_id: string;
  user_id: string | null;
  agent_id: string | null;
  id: string;
  status: 'active' | 'suspended';
  scopes: string[];
  roles: string[];
  group_ids: string[];
  user_title: string | null;
  metadata: JsonObject;
  joined_at: number;
  updated_at: number;
}

/** The columns that only the organization's directory writes. */
export interface DirectoryColumns {
  directory?: JsonObject | null;
  directory_name?: string | null;
  directory_emails?: string[] | null;
  suspended_by_directory?: boolean;
}

/** A membership, read with who holds it and with its groups. */
export interface Member extends Membership, DirectoryColumns {
  email: string | null;
  name: string | null;
  groups: HeldGroup[];
  terms: Terms | null;
}

type Members = Rows<Member>;

const TERMS = `CASE WHEN ${hasCatalogueSql(':issuerId')} THEN (
  SELECT ${termsSql(':issuerId')} FROM organizations o WHERE o.issuer_id = m.issuer_id AND o.id = m.org_id) END AS terms`;

/** The tables are `m` for memberships and `u` for users. */
export function membersInIssuer({ db, issuer }: IssuerWork): Members {
  return rowsOf<Member>(db, 'memberships as m', { 'm.issuer_id': issuer.id })
    .leftJoin('users as u', { 'u.issuer_id': 'm.issuer_id', 'u.id': 'm.user_id' })
    .leftJoin('clients as agent', { 'agent.issuer_id': 'm.issuer_id', 'agent.id': 'm.agent_id' })
    .select(
      'm.*',
      'u.email',
      db.raw(`coalesce(${nameSql('u.profile')}, agent.name) AS name, ${HELD_GROUPS} AS groups`),
      db.raw(TERMS, { issuerId: issuer.id }),
    );
}

export function membersOf(work: OrganizationWork): Members {
  return membersInIssuer(work).where('m.org_id', work.organization.id);
}

export function membersHolding(work: OrganizationWork, scopes: string[]): Members {
  return membersOf(work).whereRaw(HOLDS_SCOPE, { ...ownedBy(work), scopes });
}

export function findMember(work: OrganizationWork, memberId: string): Promise<Member | undefined> {
  return membersOf(work).where('m.member_id', memberId).first();
}

export async function getMember(work: OrganizationWork, { member_id }: { member_id: string }): Promise<Member> {
  return found(await findMember(work, member_id), 'member');
}

export function presentMember(member: Member): MemberView {
  const { member_id, org_id, email, name, status, scopes, user_title, metadata, joined_at, updated_at } = member;
  const effective_scopes = effectiveScopes(member);
  return {
    member_id,
    org_id,
    user: { id: member_id, email, name },
    status,
    scopes,
    roles: rolesIn(member),
    groups: member.group_ids,
    effective_scopes,
    effective_roles: effectiveRoles(member),
    role: roleOf(effective_scopes),
    user_title,
    metadata,
    ...(member.directory && { directory: member.directory }),
    joined_at,
    updated_at,
  };
}

/** Those who could act on the scopes today: not agents, and not anyone suspended or blocked. */
export function activeUsersHolding(work: OrganizationWork, scopes: string[]): Members {
  return membersHolding(work, scopes).where('m.status', 'active').where('u.status', 'active');
}

/** Whether the account belongs to some other organization too. Lock the user first, so that they join none meanwhile. */
export async function isShared(work: OrganizationWork, userId: string): Promise<boolean> {
  return Boolean(
    await membersInIssuer(work).where('m.member_id', userId).whereNot('m.org_id', work.organization.id).first(),
  );
}
