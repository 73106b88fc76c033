import { joinAutomatically } from '../../model/joining/changes.ts';
import { domainOfferFor } from '../../model/joining/offers.ts';
import { findOrganization } from '../../model/organizations/model.ts';
import { isFreshlyProved, type User, usersOf } from '../../model/users/model.ts';
import { changeAs, type Visit, withoutSignIn } from '../pages/page.ts';

/** Makes the user a member of the organization that holds their domain, if it takes everyone there. */
export async function joinIfAutomatic(visit: Visit, seen: User): Promise<void> {
  const offer = isFreshlyProved(seen) ? await domainOfferFor(visit.work, seen) : undefined;
  if (offer?.by !== 'auto') return;
  await changeAs(withoutSignIn(visit), seen.id, async (work) => {
    const user = await usersOf(work).where({ id: seen.id, status: 'active' }).forNoKeyUpdate().first();
    const organization = await findOrganization(work, { id: offer.id }, true);
    if (user && organization) await joinAutomatically({ ...work, organization }, user);
  });
}
