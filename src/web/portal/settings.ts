import Type from 'typebox';
import { holdsRight } from '../../api/callers/rights.ts';
import { OwnName } from '../../api/self-service/views.ts';
import { Shape } from '../../http/schema.ts';
import { deleteOrganization } from '../../model/lifecycle/delete-organization.ts';
import { displayName, requireOpen } from '../../model/organizations/model.ts';
import { details } from '../../model/organizations/schemas.ts';
import { updateOrganization } from '../../model/organizations/update.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { memberGate, ORGANIZATIONS_PATH } from './gates.ts';

const { screen, action } = partsBehind(memberGate);

const settings = screen('/settings', {
  right: 'admin',
  view: 'web/portal/settings',
  async load({ work }) {
    const { organization } = work;
    return { organization, mayDelete: !organization.is_super_admin && (await holdsRight(work, 'head')) };
  },
});

export const settingsParts: Part[] = [
  settings,
  action('/settings/profile', {
    right: 'admin',
    on: settings,
    form: Shape({ name: OwnName, logo_url: Type.Optional(details.logo_url) }),
    async handle({ work, form, t }) {
      requireOpen(work.organization);
      await updateOrganization(work, form);
      return { done: t('ui.saved') };
    },
  }),
  action('/settings/mfa', {
    right: 'admin',
    on: settings,
    form: Shape({ mfa_required: Type.Boolean() }),
    async handle({ work, form, t }) {
      requireOpen(work.organization);
      await updateOrganization(work, { security: form });
      return { done: t('ui.saved') };
    },
  }),
  action('/settings/delete', {
    right: 'head',
    on: settings,
    ask: ({ work: { organization }, t }) => ({
      title: t('ui.delete.title', { name: displayName(organization) }),
      text: t('settings.delete.text'),
      facts: [[t('members.title'), organization.member_count]],
      phrase: organization.slug,
      submit: t('settings.delete'),
    }),
    async handle({ work, t }) {
      await deleteOrganization(work);
      return { done: t('ui.deleted', { name: displayName(work.organization) }), next: ORGANIZATIONS_PATH };
    },
  }),
];
