import Type from 'typebox';
import type { Params } from '../../http/route.ts';
import { Name, Shape } from '../../http/schema.ts';
import { rules } from '../../model/organizations/schemas.ts';
import { createTier, deleteTier, updateTier } from '../../model/tiers/changes.ts';
import { Entitlements } from '../../model/tiers/entitlements.ts';
import { getTier, tiersOf } from '../../model/tiers/model.ts';
import { listing } from '../dashboard/listing.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { type ConsoleWork, consoleGate, SAVED } from './gates.ts';

const { screen, action } = partsBehind(consoleGate);

const TierForm = Shape({
  name: Name,
  default_max_users: rules.max_members,
  default_max_services: rules.max_services,
  entitlements: Entitlements,
  is_default: Type.Boolean(),
});

const target = (work: ConsoleWork, { tier_id = '' }: Params, lock = false) => getTier(work, { tier_id }, lock);

const list = screen('/tiers', {
  right: 'ORG_READ',
  view: 'web/console/tiers',
  load: async ({ visit, work }) => ({ tiers: await listing(visit, tiersOf(work), 'id', 'asc'), may: work.may }),
});
const blank = screen('/tiers/new', { right: 'TIER_MANAGE', view: 'web/console/tier' });
const one = screen('/tiers/{tier_id}', {
  right: 'TIER_MANAGE',
  view: 'web/console/tier',
  load: async ({ work, params }) => ({ tier: await target(work, params) }),
});

export const tierParts: Part[] = [
  list,
  blank,
  one,
  action('/tiers', {
    right: 'TIER_MANAGE',
    on: blank,
    form: TierForm,
    handle: ({ work, form }) =>
      createTier(work, form).then(() => ({ done: `${form.name} is created.`, next: list.path })),
  }),
  action('/tiers/{tier_id}', {
    right: 'TIER_MANAGE',
    on: one,
    form: TierForm,
    target,
    handle: ({ work, target, form }) => updateTier(work, target, form).then(() => SAVED),
  }),
  action('/tiers/{tier_id}/delete', {
    right: 'TIER_MANAGE',
    on: one,
    target,
    ask: ({ target }) => ({
      title: `Delete ${target.name}?`,
      text: 'Only a tier that no organization is on can be deleted.',
      submit: 'Delete',
    }),
    handle: ({ work, target }) =>
      deleteTier(work, target).then(() => ({ done: `${target.name} is deleted.`, next: list.path })),
  }),
];
