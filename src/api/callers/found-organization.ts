import { conflict } from '../../http/errors.ts';
import { settingsOf } from '../../model/issuers/model.ts';
import { createOrganization } from '../../model/lifecycle/create-organization.ts';
import { type Organization, organizationsOf } from '../../model/organizations/model.ts';
import type { NewOrganization } from '../../model/organizations/schemas.ts';
import { tiersOf } from '../../model/tiers/model.ts';
import { getUser } from '../../model/users/model.ts';
import { countOf } from '../../platform/database.ts';
import type { CallerWork } from './rights.ts';

/** A user's own new organization: they own it, it is on the default tier, and it may have to wait for approval. */
export async function foundOrganization(work: CallerWork, fields: NewOrganization): Promise<Organization> {
  const { organization_approval, max_organizations_per_user: limit } = settingsOf(work.issuer);
  // Locked, so that parallel requests cannot each take the last place.
  const user = await getUser(work, { user_id: work.caller.userId }, true);
  if ((await countOf(organizationsOf(work).where({ created_by_user_id: user.id }))) >= limit) {
    throw conflict(`You have reached the limit of ${limit} organizations that one user may create.`);
  }
  const tier = await tiersOf(work).where({ is_default: true }).first();
  const status = organization_approval ? 'pending' : 'active';
  return createOrganization(work, { ...fields, created_by_user_id: user.id, tier_id: tier?.id }, { status });
}
