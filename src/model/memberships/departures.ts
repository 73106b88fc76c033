import { type OrganizationWork, ownedBy } from '../organizations/model.ts';
import { formerHolders, mailboxHash, mailboxOf } from '../users/mailboxes.ts';
import { membersOf } from './model.ts';

/** Who has gone from an organization, so that joining by domain does not bring them back. */

interface Person {
  id: string;
  email: string;
}

/** `barred` if this account, or another with this mailbox now or before, was removed, refused or is suspended. */
export async function standingOf(
  work: OrganizationWork,
  { id, email }: Person,
): Promise<'barred' | 'left' | undefined> {
  const ids = [id, ...(await formerHolders(work, email))];
  const departures: boolean[] = await work
    .db('departures')
    .where(ownedBy(work))
    .whereRaw('(user_id = ANY (?) OR mailbox_hash = ?)', [ids, mailboxHash(email)])
    .pluck('by_choice');
  const suspended = membersOf(work)
    .where('m.status', 'suspended')
    .whereRaw(`(m.member_id = ANY (?) OR regexp_replace(u.email, '\\+[^@]*', '') = ?)`, [ids, mailboxOf(email)]);
  if (departures.includes(false) || (await suspended.first())) return 'barred';
  return departures.length > 0 ? 'left' : undefined;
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
