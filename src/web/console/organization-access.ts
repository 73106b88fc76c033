import { NewSetupLink } from '../../api/core/sso-setup-links.ts';
import { invalidField } from '../../http/errors.ts';
import { Shape } from '../../http/schema.ts';
import { isConfigured, isUsable, verifiedDomains } from '../../model/connections/connection.ts';
import { displayName, entitlementsOf } from '../../model/organizations/model.ts';
import { rules } from '../../model/organizations/schemas.ts';
import { updateOrganization } from '../../model/organizations/update.ts';
import { createSetupLink, revokeSetupLinks, setupLinksOf } from '../../model/sso/setup-links.ts';
import { Entitlements } from '../../model/tiers/entitlements.ts';
import { countOf } from '../../platform/database.ts';
import { type Part, partsBehind } from '../dashboard/screen.ts';
import { organizationGate, SAVED } from './gates.ts';
import { about } from './organization.ts';

const { screen, action } = partsBehind(organizationGate);

const access = screen('/access', {
  right: 'issuers.organizations:read',
  view: 'web/console/organization-access',
  async load(input) {
    const { organization } = input.work;
    const live = isUsable(organization) && isConfigured(organization);
    return {
      ...about(input),
      live,
      entitlements: entitlementsOf(organization),
      domains: verifiedDomains(organization.sso),
      links: await countOf(setupLinksOf(input.work)),
    };
  },
});

export const organizationAccessParts: Part[] = [
  access,
  action('/scopes', {
    right: 'issuers.organizations:write',
    on: access,
    form: Shape({ scopes: rules.scopes }),
    handle: ({ work, form }) => updateOrganization(work, form).then(() => SAVED),
  }),
  action('/entitlements', {
    right: 'issuers.organizations:write',
    on: access,
    form: Shape({ granted: Entitlements, withheld: Entitlements }),
    handle({ work, form: { granted, withheld } }) {
      const both = granted.find((key) => withheld.includes(key));
      if (both) throw invalidField('withheld', `has ${both}, which is also given`);
      const keys = [...Object.keys(work.organization.entitlement_overrides), ...granted, ...withheld];
      const overrides = keys.map((key) => [key, granted.includes(key) || (withheld.includes(key) ? false : null)]);
      return updateOrganization(work, { entitlement_overrides: Object.fromEntries(overrides) }).then(() => SAVED);
    },
  }),
  action('/sso/release', {
    right: 'issuers.organizations:write',
    on: access,
    ask: ({ work }) => ({
      title: `Stop requiring single sign-on at ${displayName(work.organization)}?`,
      text: 'People on its domains can then sign in with a password or a mailed link, even if their provider has shut them out.',
      submit: 'Stop requiring it',
    }),
    handle: ({ work }) => updateOrganization(work, { sso: { only: false } }).then(() => SAVED),
  }),
  action('/sso/setup-links', {
    right: 'issuers.organizations:write',
    on: access,
    form: NewSetupLink,
    async handle({ work, form }) {
      const { url } = await createSetupLink(work, form.expires_in_seconds);
      return { done: 'Send this to the customer’s IT contact', reveal: [{ label: 'Set-up link', value: url }] };
    },
  }),
  action('/sso/setup-links/revoke', {
    right: 'issuers.organizations:write',
    on: access,
    ask: () => ({
      title: 'Revoke the set-up links?',
      text: 'Each stops working at once, even one that has been opened.',
      submit: 'Revoke',
    }),
    handle: ({ work }) => revokeSetupLinks(work).then(() => ({ done: 'The links are revoked.' })),
  }),
];
