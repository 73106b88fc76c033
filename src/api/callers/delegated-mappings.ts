import { ApiError } from '../../http/errors.ts';
import type { GroupMapping, GroupRules } from '../../model/connections/schemas.ts';
import { groupsOf } from '../../model/groups/model.ts';
import { requireFeature } from '../../model/organizations/features.ts';
import { type Organization, requireOpen } from '../../model/organizations/model.ts';
import { updateOrganization } from '../../model/organizations/update.ts';
import { mappableAmong } from '../../model/sso/groups.ts';
import type { MemberWork } from './rights.ts';

export async function mapGroups(work: MemberWork, sso: Partial<GroupRules>): Promise<Organization> {
  const { group_mappings: held = [] } = work.organization.sso;
  const isNew = ({ value, group_id }: GroupMapping) =>
    !held.some((each) => each.value === value && each.group_id === group_id);
  const added = sso.group_mappings?.filter(isNew).map(({ group_id }) => group_id) ?? [];
  if (added.length > 0) {
    requireOpen(work.organization);
    requireFeature(work, 'sso');
    const groups = await groupsOf(work).whereIn('id', added);
    const mappable = await mappableAmong(work, groups);
    const beyond = groups.find((group) => !mappable.includes(group));
    if (beyond)
      throw new ApiError('access_denied', `The group ${beyond.name} gives more than a provider may hand out.`);
  }
  return updateOrganization(work, { sso });
}
