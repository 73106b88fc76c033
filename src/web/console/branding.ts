import Type, { type Static } from 'typebox';
import { Choice, Shape } from '../../http/schema.ts';
import { type Brand, brandFrom } from '../../model/branding/brand.ts';
import { checkCustomCss } from '../../model/branding/css.ts';
import { BrandingChanges } from '../../model/branding/schemas.ts';
import { type Issuer, settingsOf } from '../../model/issuers/model.ts';
import { brandOf } from '../../model/organizations/brand.ts';
import type { Organization } from '../../model/organizations/model.ts';
import { mergePatch } from '../../platform/json.ts';
import type { Outcome } from '../dashboard/screen.ts';
import type { Visit } from '../pages/page.ts';
import { markup } from '../pages/render.ts';
import { offeredMethods, signUpIsOpen } from '../sign-in/forms.ts';

export const BrandingForm = Shape({
  ...BrandingChanges.properties,
  intent: Type.Optional(Choice(['preview', 'save'])),
});

/** The real sign-in page, for a frame in which nothing runs and nothing can be sent. */
function preview(visit: Visit, brand: Brand, organization?: Organization): { preview(nonce: string): string } {
  const dressed = { ...visit, organization, brand, locales: organization?.default_locale ?? 'en' };
  const methods = offeredMethods(dressed).filter((method) => method !== 'passkey');
  const data = {
    draft: true,
    methods: methods.length > 0 ? methods : ['password'],
    flow: '',
    maySignUp: signUpIsOpen(visit),
  };
  return { preview: (nonce) => markup(dressed, 'web/sign-in/sign-in', data, nonce) };
}

export function brandingData(visit: Visit, issuer: Issuer, organization?: Organization): object {
  visit.previewed ??= brandOf(issuer, organization);
  return preview(visit, visit.previewed, organization);
}

/** Shows the form's values as they would look, and saves nothing. */
export function previewing(
  visit: Visit,
  issuer: Issuer,
  changes: Static<typeof BrandingChanges>,
  organization?: Organization,
): Outcome {
  checkCustomCss(changes.custom_css, 'custom_css');
  visit.previewed = brandFrom(issuer, { ...(organization && settingsOf(issuer).branding), ...mergePatch({}, changes) });
  return { redraw: { unsaved: true } };
}
