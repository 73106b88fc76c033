import { recordEvent } from '../../journal/record.ts';
import { now } from '../../platform/clock.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { isOperator } from '../organizations/super-admin.ts';
import { endAllSessions } from '../sessions/changes.ts';
import { socialLinksOf } from '../social/model.ts';
import { getUser, presentUser, type User, usersOf } from '../users/model.ts';
import { noteProvidersWord } from '../users/providers-word.ts';
import type { Identity } from './vendor.ts';

/** Which account a social provider's user gets. */

/** Arrivals of one subject take turns, so that two tabs make one account. */
export async function linkedUser(
  work: IssuerWork,
  provider_id: string,
  { subject }: Identity,
): Promise<User | undefined> {
  await work.db.raw('SELECT pg_advisory_xact_lock(hashtext(?))', [`social ${provider_id} ${subject}`]);
  const link = () => socialLinksOf(work).where({ provider_id, subject }).first();
  const seen = await link();
  const user = seen && (await usersOf(work).where({ id: seen.user_id }).forNoKeyUpdate().first());
  // The link may have gone, with a squatter, while this waited for the user.
  return user && (await link())?.user_id === user.id ? user : undefined;
}

/**
 * Whether even the address's authority is not enough for this account. It knows another subject there, so the address
 * may have changed hands. Or it is an operator's, which setting up a provider must not be a way into.
 */
export async function needsMailbox(work: IssuerWork, provider_id: string, user: User): Promise<boolean> {
  return (
    Boolean(await socialLinksOf(work).where({ provider_id, user_id: user.id }).first()) || isOperator(work, user.id)
  );
}

/** An account has one subject at each provider. An earlier one loses its link, and its sign-ins. */
export async function link(
  work: IssuerWork,
  provider_id: string,
  user: User,
  { subject, email }: Identity,
): Promise<User> {
  const replaced = await socialLinksOf(work).where({ provider_id, user_id: user.id }).whereNot({ subject }).delete();
  if (replaced) await endAllSessions(work, user.id, 'address_changed_hands');
  await work
    .db('social_links')
    .insert({
      issuer_id: work.issuer.id,
      provider_id,
      subject,
      user_id: user.id,
      email: email ?? null,
      created_at: now(),
    })
    // The subject may have been a deleted account's.
    .onConflict(['issuer_id', 'provider_id', 'subject'])
    .merge();
  // A directory that chose the mailbox may be the one who proved it.
  if (user.on_providers_word.includes('address')) await noteProvidersWord(work, user, 'social');
  await recordEvent(work, 'user.updated', { ...presentUser(user), social: 'linked', provider_id });
  return getUser(work, { user_id: user.id }, false);
}

export async function unlink(work: IssuerWork, provider_id: string, user: User): Promise<void> {
  if (await socialLinksOf(work).where({ provider_id, user_id: user.id }).delete())
    await recordEvent(work, 'user.updated', { ...presentUser(user), social: 'unlinked', provider_id });
}
