import { ApiError } from '../../http/errors.ts';
import { settingsOf } from '../issuers/model.ts';
import type { Feature } from '../issuers/schemas.ts';
import { entitlementsOf, type OrganizationWork } from './model.ts';

/** Whether the organization may set this up by itself. A set-up link is an operator's doing, and so is exempt. */
export function hasFeature({ issuer, organization, actor }: OrganizationWork, feature: Feature): boolean {
  const needed = settingsOf(issuer).feature_entitlements[feature];
  return (
    !needed ||
    organization.is_super_admin ||
    actor.type === 'setup_link' ||
    entitlementsOf(organization).includes(needed)
  );
}

export function requireFeature(work: OrganizationWork, feature: Feature): void {
  if (!hasFeature(work, feature)) throw new ApiError('access_denied', 'The organization’s plan does not include this.');
}
