import { type Rows, rowsOf } from '../../platform/database.ts';
import { hashSecret } from '../../platform/secrets.ts';
import { type OrganizationWork, ownedBy } from '../organizations/model.ts';

/** Who has gone from an organization, so that joining by domain does not bring them back. */

interface Person {
  id: string;
  email: string;
}

// Without any tag, which anyone can add to their address.
const mailboxHash = (email: string): Buffer => hashSecret(email.replace(/\+[^@]*/, ''));

/** By account or by address. */
export function departuresOf(work: OrganizationWork, { id, email }: Person): Rows<{ by_choice: boolean }> {
  const departures = rowsOf<{ by_choice: boolean }>(work.db, 'departures', ownedBy(work));
  return departures.whereRaw('(user_id = ? OR mailbox_hash = ?)', [id, mailboxHash(email)]);
}

export async function rememberDeparture(
  work: OrganizationWork,
  { id, email }: Person,
  by_choice: boolean,
): Promise<void> {
  await work
    .db('departures')
    .insert({ ...ownedBy(work), user_id: id, mailbox_hash: mailboxHash(email), by_choice })
    .onConflict(['issuer_id', 'org_id', 'user_id'])
    .merge();
}
