import { Name, Shape } from '../../http/schema.ts';
import { NewDomain } from '../../model/connections/proof.ts';
import { brandingOf, displayName, isFinal, type OrganizationWork } from '../../model/organizations/model.ts';
import { rules } from '../../model/organizations/schemas.ts';
import { updateOrganization } from '../../model/organizations/update.ts';
import { approveCustomDomain, getCustomDomain, removeCustomDomain } from '../../model/sites/custom-domain.ts';
import { tiersOf } from '../../model/tiers/model.ts';
import { type Input, type Part, partsBehind } from '../dashboard/screen.ts';
import { BrandingForm, brandingData, previewing } from './branding.ts';
import { type ConsoleWork, organizationGate, SAVED } from './gates.ts';

const { screen, action } = partsBehind(organizationGate);

/** What the heading of each of an organization's screens needs. */
export function about({ work: { organization, may } }: Input<ConsoleWork & OrganizationWork>): object {
  return { organization, name: displayName(organization), closed: isFinal(organization.status), may };
}

export const general = screen('', {
  right: 'ORG_READ',
  view: 'web/console/organization',
  load: async (input) => ({ ...about(input), tiers: await tiersOf(input.work).orderBy('id') }),
});

const branding = screen('/branding', {
  right: 'ORG_READ',
  view: 'web/console/organization-branding',
  load: (input) => ({
    ...about(input),
    ...brandingData(input.visit, input.work.issuer, input.work.organization),
    branding: brandingOf(input.work.organization),
  }),
});

const { slug, default_locale, default_login_methods, tier_id, max_members, max_services } = rules;

export const organizationParts: Part[] = [
  general,
  branding,
  action('', {
    right: 'ORG_UPDATE',
    on: general,
    form: Shape({ name: Name, slug, default_locale, default_login_methods }),
    handle: ({ work, form }) =>
      updateOrganization(work, form).then(() => ({ ...SAVED, next: `/console/organizations/${work.organization.id}` })),
  }),
  action('/tier', {
    right: 'TIER_MANAGE',
    on: general,
    form: Shape({ tier_id, max_members, max_services }),
    handle: ({ work, form }) => updateOrganization(work, form).then(() => SAVED),
  }),
  action('/domain/approve', {
    right: 'ORG_APPROVE',
    on: general,
    form: NewDomain,
    handle: ({ work, form }) =>
      approveCustomDomain(work, form.domain).then(() => ({ done: `${form.domain} now serves.` })),
  }),
  action('/domain/remove', {
    right: 'ORG_APPROVE',
    on: general,
    target: getCustomDomain,
    ask: ({ target }) => ({
      title: `Remove ${target.domain}?`,
      text: 'It stops serving, and every sign-in that was made there ends.',
      submit: 'Remove',
    }),
    handle: ({ work, target }) => removeCustomDomain(work).then(() => ({ done: `${target.domain} is removed.` })),
  }),
  action('/branding', {
    right: 'ORG_UPDATE',
    on: branding,
    form: BrandingForm,
    handle: ({ visit, work, form: { intent, ...changes } }) =>
      intent === 'preview'
        ? previewing(visit, work.issuer, changes, work.organization)
        : updateOrganization(work, { branding: changes }).then(() => SAVED),
  }),
];
