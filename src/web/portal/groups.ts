import { disbandGroup, formGroup, reshapeGroup } from '../../api/callers/delegated-groups.ts';
import { scopesOnOffer } from '../../api/callers/delegation.ts';
import type { MemberWork } from '../../api/callers/rights.ts';
import type { Params } from '../../http/route.ts';
import { Shape } from '../../http/schema.ts';
import { getGroup, groupsOf } from '../../model/groups/model.ts';
import { NewGroup } from '../../model/groups/schemas.ts';
import { ownedBy } from '../../model/organizations/model.ts';
import { holding } from '../../platform/any-case.ts';
import { filterOf } from '../dashboard/listing.ts';
import { fillPath, type Part, partsBehind } from '../dashboard/screen.ts';
import { memberGate } from './gates.ts';
import { namesOf, permissionOptions, roleOptions } from './options.ts';

const { screen, action } = partsBehind(memberGate);

const { name, description, scopes, roles } = NewGroup.properties;
const GroupForm = Shape({ name, description, scopes, roles });

const target = (work: MemberWork, { group_id = '' }: Params) => getGroup(work, { group_id });

async function sizesOfGroups(work: MemberWork): Promise<Record<string, number>> {
  const held = work.db('memberships').where(ownedBy(work)).select(work.db.raw('unnest(group_ids) AS id'));
  const sizes: { id: string; count: number }[] = await work.db.from(held.as('held')).groupBy('id').select('id').count();
  return Object.fromEntries(sizes.map(({ id, count }) => [id, count]));
}

// A thousand at most, which fit on one page in the order of their names.
const list = screen('/groups', {
  right: 'admin',
  view: 'web/portal/groups',
  async load({ visit, work }) {
    const search = filterOf(visit, 'q');
    const groups = groupsOf(work).orderBy('name');
    if (search) groups.whereRaw(...holding('name', search));
    const found = await groups;
    return {
      groups: found,
      sizes: await sizesOfGroups(work),
      names: await namesOf(
        work,
        found.flatMap((group) => group.scopes),
      ),
    };
  },
});

const blank = screen('/groups/new', {
  right: 'admin',
  view: 'web/portal/group',
  load: async ({ work, t }) => ({
    scopes: await permissionOptions(work, scopesOnOffer(work), t),
    roles: await roleOptions(work),
  }),
});

const one = screen('/groups/{group_id}', {
  right: 'admin',
  view: 'web/portal/group',
  async load({ work, params, t }) {
    const group = await target(work, params);
    const scopes = [...new Set([...scopesOnOffer(work), ...group.scopes])];
    return { group, scopes: await permissionOptions(work, scopes, t), roles: await roleOptions(work, group.roles) };
  },
});

export const groupParts: Part[] = [
  list,
  blank,
  one,
  action('/groups', {
    right: 'admin',
    on: blank,
    form: GroupForm,
    async handle({ work, form, params, t }) {
      await formGroup(work, form);
      return { done: t('ui.created', { name: form.name }), next: fillPath(list.path, params) };
    },
  }),
  action('/groups/{group_id}', {
    right: 'admin',
    on: one,
    form: GroupForm,
    target,
    handle: ({ work, target, form, t }) => reshapeGroup(work, target, form).then(() => ({ done: t('ui.saved') })),
  }),
  action('/groups/{group_id}/delete', {
    right: 'admin',
    on: one,
    target,
    ask: ({ target: { name }, t }) => ({
      title: t('ui.delete.title', { name }),
      text: t('groups.delete.text'),
      submit: t('ui.delete'),
    }),
    async handle({ work, target, params, t }) {
      await disbandGroup(work, target);
      return { done: t('ui.deleted', { name: target.name }), next: fillPath(list.path, params) };
    },
  }),
];
