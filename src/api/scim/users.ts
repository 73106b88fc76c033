import { groupsOf } from '../../model/groups/model.ts';
import { removeMember } from '../../model/memberships/changes.ts';
import { getPerson, type Person, searchPeople } from './people.ts';
import { USER } from './protocol/attributes.ts';
import { shows } from './protocol/projection.ts';
import type { Resource } from './resource.ts';
import { createPerson, updatePerson } from './user-changes.ts';

/** A SCIM User is a membership. Its id is the account's, and so the `sub` of their tokens. */
export const users: Resource<Person> = {
  type: USER,
  search: searchPeople,
  get: getPerson,
  create: createPerson,
  update: updatePerson,
  remove: removeMember,
  async describe(work, people, projection) {
    const needsGroups = shows(projection, 'groups') && people.some(({ groups }) => groups.length > 0);
    const all = needsGroups ? await groupsOf(work).orderBy('id').select('id', 'name') : [];
    return people.map(({ member_id, attributes, status, group_ids, joined_at, updated_at }) => {
      const held = new Set(group_ids);
      const groups = all.filter(({ id }) => held.has(id)).map(({ id, name }) => ({ value: id, display: name }));
      return {
        id: member_id,
        attributes: { ...attributes, active: status === 'active', groups },
        created: joined_at,
        lastModified: updated_at,
      };
    });
  },
};
