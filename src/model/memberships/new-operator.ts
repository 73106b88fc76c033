import { removeAllFactors } from '../factors/factors.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { endAllSessions } from '../sessions/changes.ts';
import { socialLinksOf } from '../social/model.ts';
import { saveUser } from '../users/changes.ts';
import { getUser } from '../users/model.ts';
import { forgetProvidersWord } from '../users/providers-word.ts';

/** A new operator signs in afresh, and with nothing that a customer's provider or directory could have set up. */
export async function startAfreshAsOperator(work: IssuerWork, userId: string): Promise<void> {
  const user = await getUser(work, { user_id: userId }, true);
  if (user.on_providers_word.includes('factors')) await removeAllFactors(work, user);
  if (user.on_providers_word.includes('password')) await saveUser(work, user, { password_hash: null });
  if (user.on_providers_word.includes('social')) await socialLinksOf(work).where({ user_id: user.id }).delete();
  await endAllSessions(work, user.id, 'made_operator');
  await forgetProvidersWord(work, user, 'address', 'password', 'factors', 'social');
}
