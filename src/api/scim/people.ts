import { found } from '../../http/errors.ts';
import { verifiedDomains } from '../../model/connections/connection.ts';
import { type Member, membersOf } from '../../model/memberships/model.ts';
import { type OrganizationWork, ownedBy } from '../../model/organizations/model.ts';
import { nameSql } from '../../model/users/names.ts';
import { countOf, type Rows } from '../../platform/database.ts';
import type { JsonObject } from '../../platform/json.ts';
import type { Filter } from './protocol/filter.ts';
import { equalities } from './protocol/filter-logic.ts';
import { filterSql, type Place } from './protocol/filter-sql.ts';
import { fold } from './protocol/paths.ts';
import type { Found, Search } from './protocol/search.ts';

/** A member as the directory sees them. */
export interface Person extends Member {
  attributes: JsonObject;
}

/**
 * SQL for whether the directory sees membership `m` of user `u`: it has written to them, or they are on one of
 * `:domains`. So guests and agents are beyond its reach.
 */
export const IS_SEEN = `(m.directory_name IS NOT NULL OR split_part(u.email, '@', 2) = ANY (:domains))`;

export const USER_NAME = `coalesce(m.directory->>'userName', u.email)`;

// For someone who joined another way, no more than the organization's admins see.
const ATTRIBUTES = `coalesce(m.directory, jsonb_strip_nulls(jsonb_build_object(
  'userName', u.email, 'displayName', ${nameSql('u.profile')},
  'name', nullif(jsonb_strip_nulls(jsonb_build_object(
    'givenName', u.profile->>'given_name', 'familyName', u.profile->>'family_name')), '{}'),
  'emails', jsonb_build_array(jsonb_build_object('value', u.email, 'type', 'work', 'primary', true)))))`;

const PLACE: Place = {
  json: ATTRIBUTES,
  columns: { id: 'm.member_id', externalId: `(m.directory->>'externalId')`, active: `(m.status = 'active')` },
  folded: { userName: 'coalesce(m.directory_name, u.email)' },
  nested: {
    meta: { columns: { created: 'm.joined_at', lastModified: 'm.updated_at' } },
    groups: {
      entries: 'groups g WHERE g.issuer_id = m.issuer_id AND g.org_id = m.org_id AND g.id = ANY (m.group_ids)',
      columns: { value: 'g.id', display: 'g.name' },
    },
  },
};

// These two are on the membership or else on the account, and no one index covers both.
const INDEXED: Record<string, string> = {
  userName: 'directory_name = :key',
  'emails.value': 'directory_emails @> ARRAY[:key]',
};

export function domainsOf({ organization }: OrganizationWork): { domains: string[] } {
  return { domains: verifiedDomains(organization.sso) };
}

export function peopleOf(work: OrganizationWork): Rows<Person> {
  return membersOf(work)
    .whereRaw(IS_SEEN, domainsOf(work))
    .select(work.db.raw(`${ATTRIBUTES} AS attributes`)) as unknown as Rows<Person>;
}

export async function getPerson(work: OrganizationWork, id: string): Promise<Person> {
  return found(await peopleOf(work).where('m.member_id', id).first(), 'user');
}

export function personNamed(work: OrganizationWork, userName: string): Rows<Person> {
  const people = peopleOf(work).whereRaw(`${PLACE.folded?.userName} = ?`, [fold(userName)]);
  narrow(work, people, 'userName', userName);
  return people;
}

export async function searchPeople(work: OrganizationWork, search: Search): Promise<Found<Person>> {
  const matching = peopleMatching(work, search.filter);
  // Only ids are read while skipping to the page.
  const page = matching
    .clone()
    .clearSelect()
    .select('m.member_id')
    .orderBy('m.member_id')
    .offset(search.startIndex - 1)
    .limit(search.count);
  const rows = await peopleOf(work).whereRaw('m.member_id = ANY (ARRAY?)', [page]).orderBy('m.member_id');
  const isAll = search.startIndex === 1 && rows.length < search.count;
  return { rows, total: isAll ? rows.length : await countOf(matching) };
}

function peopleMatching(work: OrganizationWork, filter: Filter | undefined): Rows<Person> {
  const people = peopleOf(work);
  if (!filter) return people;
  const { sql, values } = filterSql(filter, PLACE);
  for (const [name, value] of equalities(filter)) narrow(work, people, name, String(value));
  return people.whereRaw(sql, values);
}

function narrow(work: OrganizationWork, people: Rows<Person>, attribute: string, value: string): void {
  if (!INDEXED[attribute]) return;
  people.whereRaw(
    `m.member_id = ANY (ARRAY(
       SELECT member_id FROM memberships WHERE issuer_id = :issuer_id AND org_id = :org_id AND ${INDEXED[attribute]}
       UNION ALL SELECT id FROM users WHERE issuer_id = :issuer_id AND email = :key AND deleted_at IS NULL))`,
    { ...ownedBy(work), key: fold(value) },
  );
}
