import { mapGroups } from '../../api/callers/delegated-mappings.ts';
import type { MemberWork } from '../../api/callers/rights.ts';
import { conflict } from '../../http/errors.ts';
import { Shape } from '../../http/schema.ts';
import { GroupMapping, GroupRules, MAX_MAPPINGS } from '../../model/connections/schemas.ts';
import { groupsOf } from '../../model/groups/model.ts';
import { mappableAmong } from '../../model/sso/groups.ts';
import { currentTest } from '../../model/sso/tests.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { memberGate } from './gates.ts';

const { screen, action } = partsBehind(memberGate);

/** All but this one, and those whose group is gone. */
async function othersThan(work: MemberWork, { value, group_id }: GroupMapping): Promise<GroupMapping[]> {
  const ids = await groupsOf(work).pluck('id');
  const mappings = work.organization.sso.group_mappings ?? [];
  return mappings.filter((each) => ids.includes(each.group_id) && (each.value !== value || each.group_id !== group_id));
}

const list = screen('/sso/groups', {
  right: 'head',
  view: 'web/portal/group-mappings',
  async load({ work }) {
    const { group_attribute, group_mappings = [] } = work.organization.sso;
    const groups = await groupsOf(work).orderBy('name');
    return {
      attribute: group_attribute,
      tested: group_attribute && (await currentTest(work))?.assertion?.attributes[group_attribute],
      mappings: groups.flatMap(({ id, name }) =>
        group_mappings.filter(({ group_id }) => group_id === id).map((each) => ({ ...each, name })),
      ),
      groups: (await mappableAmong(work, groups)).map(({ id, name }) => [id, name]),
    };
  },
});

export const groupMappingParts: Part[] = [
  list,
  action('/sso/groups', {
    right: 'head',
    on: list,
    form: Shape({ group_attribute: GroupRules.properties.group_attribute }),
    handle: ({ work, form, t }) => mapGroups(work, form).then(() => ({ done: t('ui.saved') })),
  }),
  action('/sso/groups/map', {
    right: 'head',
    on: list,
    form: GroupMapping,
    async handle({ work, form, t }) {
      const others = await othersThan(work, form);
      if (others.length >= MAX_MAPPINGS) throw conflict(`There can be ${MAX_MAPPINGS} mappings at most.`);
      await mapGroups(work, { group_mappings: [...others, form] });
      return { done: t('ui.saved') };
    },
  }),
  action('/sso/groups/unmap', {
    right: 'head',
    on: list,
    form: GroupMapping,
    async handle({ work, form, t }) {
      await mapGroups(work, { group_mappings: await othersThan(work, form) });
      return { done: t('ui.saved') };
    },
  }),
];
