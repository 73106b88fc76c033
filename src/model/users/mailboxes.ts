import { hashSecret } from '../../platform/secrets.ts';
import type { IssuerWork } from '../issuers/model.ts';

/** Without any tag, which anyone can add to their address. */
export const mailboxOf = (email: string): string => email.replace(/\+[^@]*/, '');
export const mailboxHash = (email: string): Buffer => hashSecret(mailboxOf(email));

export async function rememberMailbox({ db, issuer }: IssuerWork, user_id: string, email: string): Promise<void> {
  if (!(await db('memberships').where({ issuer_id: issuer.id, member_id: user_id }).first('id'))) return;
  await db('former_mailboxes')
    .insert({ issuer_id: issuer.id, mailbox_hash: mailboxHash(email), user_id })
    .onConflict()
    .ignore();
}

/** The users who moved away from this mailbox while they were members of some organization. */
export function formerHolders({ db, issuer }: IssuerWork, email: string): Promise<string[]> {
  return db('former_mailboxes')
    .where({ issuer_id: issuer.id, mailbox_hash: mailboxHash(email) })
    .pluck('user_id');
}
