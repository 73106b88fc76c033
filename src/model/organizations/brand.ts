import { type Brand, brandFrom } from '../branding/brand.ts';
import { type Issuer, settingsOf } from '../issuers/model.ts';
import type { Organization } from './model.ts';
import { brandingOf } from './model.ts';

/** An organization's branding lies over its issuer's, field by field. */
export function brandOf(issuer: Issuer, organization?: Organization): Brand {
  return brandFrom(issuer, { ...settingsOf(issuer).branding, ...(organization && brandingOf(organization)) });
}
