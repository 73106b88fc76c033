import { isStep } from '../../model/assurance/assurance.ts';
import type { Client } from '../../model/clients/model.ts';
import type { IssuerWork } from '../../model/issuers/model.ts';
import { type Offer, offersFor } from '../../model/joining/offers.ts';
import type { Session } from '../../model/sessions/model.ts';
import { getUser, type User } from '../../model/users/model.ts';
import { exclusionOf } from '../../tokens/claim.ts';
import { type LiveMembership, readMemberships } from '../../tokens/memberships.ts';

/** All that a user has a tie to, and that this client may see. */
export interface Choices {
  user: User;
  /** Some may ask for a further step once they are picked. */
  open: LiveMembership[];
  closed: LiveMembership[];
  offers: Offer[];
}

export async function choicesFor(work: IssuerWork, client: Client, session: Session): Promise<Choices> {
  const user = await getUser(work, session, false);
  const { mode, ids } = client.settings.organizations;
  const isSeen = ({ id }: { id: string }): boolean => mode === 'all' || ids.includes(id);
  const memberships = (await readMemberships(work.db, work.issuer.id, user.id)).filter(isSeen);
  const isOpen = (membership: LiveMembership): boolean => {
    const exclusion = exclusionOf(membership, { client, signIn: { email: user.email, methods: session.methods } });
    return !exclusion || isStep(exclusion);
  };
  const offers = (await offersFor(work, user)).filter(isSeen);
  return { user, open: memberships.filter(isOpen), closed: memberships.filter((each) => !isOpen(each)), offers };
}
