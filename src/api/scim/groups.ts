import { Name, Shape } from '../../http/schema.ts';
import { validate } from '../../http/validate.ts';
import { createGroup, deleteGroup, updateGroup } from '../../model/groups/changes.ts';
import { type Group, getGroup, groupsOf } from '../../model/groups/model.ts';
import { type OrganizationWork, requireActive } from '../../model/organizations/model.ts';
import type { JsonObject } from '../../platform/json.ts';
import { changeMembers, listMembers, requireNotOwners } from './group-members.ts';
import { domainsOf, IS_SEEN, USER_NAME } from './people.ts';
import { GROUP } from './protocol/attributes.ts';
import { quoted, ScimError } from './protocol/errors.ts';
import { Faults } from './protocol/faults.ts';
import { filterSql, type Place } from './protocol/filter-sql.ts';
import { isOnMembers, type Operation } from './protocol/operations.ts';
import { applyOperations } from './protocol/patch.ts';
import { fold } from './protocol/paths.ts';
import { shows } from './protocol/projection.ts';
import type { Resource } from './resource.ts';

const Named = Shape({ displayName: Name });

const PLACE: Place = {
  columns: { id: 'groups.id', externalId: 'groups.external_id', displayName: 'groups.name' },
  nested: {
    meta: { columns: { created: 'groups.created_at', lastModified: 'groups.updated_at' } },
    members: {
      entries: `memberships m JOIN users u ON u.issuer_id = m.issuer_id AND u.id = m.user_id
        WHERE m.issuer_id = groups.issuer_id AND m.org_id = groups.org_id AND groups.id = ANY (m.group_ids) AND ${IS_SEEN}`,
      columns: { value: 'm.member_id', display: USER_NAME },
    },
  },
};

/** SCIM Groups are the organization's groups. The directory names and fills them, and never sets their scopes. */
export const groups: Resource<Group> = {
  type: GROUP,
  // Okta can send a group's whole list of members with each change.
  maxBytes: 1024 * 1024,
  quietPatch: true,
  async search(work, { filter, startIndex, count }) {
    const matching = groupsOf(work).orderBy('id');
    const condition = filter && filterSql(filter, PLACE);
    if (condition) matching.whereRaw(condition.sql, { ...condition.values, ...domainsOf(work) });
    const all = await matching;
    return { total: all.length, rows: all.slice(startIndex - 1, startIndex - 1 + count) };
  },
  get: (work, group_id) => getGroup(work, { group_id }),
  async create(work, operations) {
    requireActive(work.organization);
    const fields = fieldsAfter({}, operations);
    await requireFreeName(work, fields.name);
    return changeMembers(work, await createGroup(work, { ...fields, scopes: [] }), operations, new Faults());
  },
  async update(work, before, operations, whole, faults) {
    const group = await rename(work, before, operations, whole).catch((error) => faults.note(error) ?? before);
    return changeMembers(work, group, operations, faults);
  },
  async remove(work, group) {
    requireNotOwners(group);
    await deleteGroup(work, group);
  },
  async describe(work, rows, projection) {
    const ids = rows.map(({ id }) => id);
    const members = ids.length > 0 && shows(projection, 'members') ? await listMembers(work, ids) : undefined;
    return rows.map((group) => ({
      id: group.id,
      attributes: { ...attributesOf(group), members: members?.get(group.id) },
      created: group.created_at,
      lastModified: group.updated_at,
    }));
  },
};

async function rename(work: OrganizationWork, group: Group, operations: Operation[], whole: boolean): Promise<Group> {
  const fields = fieldsAfter(whole ? {} : attributesOf(group), operations);
  if (fields.name === group.name && fields.external_id === group.external_id) return group;
  requireActive(work.organization);
  requireNotOwners(group);
  if (fold(fields.name) !== fold(group.name)) await requireFreeName(work, fields.name);
  return updateGroup(work, group, fields);
}

function attributesOf({ name, external_id }: Group): JsonObject {
  return { externalId: external_id ?? undefined, displayName: name };
}

function fieldsAfter(before: JsonObject, operations: Operation[]): { name: string; external_id: string | null } {
  const own = operations.filter((operation) => !isOnMembers(operation));
  const { displayName, externalId } = applyOperations(GROUP, before, own);
  validate('body', Named, { displayName });
  return { name: String(displayName), external_id: typeof externalId === 'string' ? externalId : null };
}

// The Core API lets two groups share a name, but Entra ID finds a group by it.
async function requireFreeName(work: OrganizationWork, name: string): Promise<void> {
  if ((await groupsOf(work).pluck('name')).some((taken) => fold(taken) === fold(name))) {
    throw new ScimError('uniqueness', `A group named ${quoted(name)} already exists.`);
  }
}
