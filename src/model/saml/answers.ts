import { MINUTE, now } from '../../platform/clock.ts';
import type { Platform } from '../../platform/platform.ts';
import { hashSecret } from '../../platform/secrets.ts';

const purposeOf = (state: string): string => `saml answer ${hashSecret(state).toString('hex')}`;

/**
 * Keeps a posted answer, which is too long for a URL, and returns the query with which the callback collects it.
 * Only a sign-in that is under way can keep one, and only one.
 */
export async function holdAnswer(
  { db, vault }: Platform,
  issuerId: string,
  state: string,
  answer: string,
): Promise<URLSearchParams> {
  // The same for an answer that is posted twice, so that either callback can collect it.
  const ticket = vault.mac(purposeOf(state), answer);
  const attempt = { issuer_id: issuerId, state_hash: hashSecret(state) };
  if (await db('sso_attempts').where(attempt).first('expires_at')) {
    const held = { ticket_hash: hashSecret(ticket), answer: vault.seal(purposeOf(state), answer) };
    await db('saml_answers')
      .insert({ ...attempt, ...held, expires_at: now() + 2 * MINUTE })
      .onConflict('state_hash')
      .merge();
  }
  return new URLSearchParams({ state, ticket });
}

export async function collectAnswer(
  { db, vault }: Platform,
  issuerId: string,
  query: URLSearchParams,
): Promise<string | undefined> {
  const state = query.get('state') ?? '';
  const [row] = await db('saml_answers')
    .where({ issuer_id: issuerId, state_hash: hashSecret(state), ticket_hash: hashSecret(query.get('ticket') ?? '') })
    .where('expires_at', '>', now())
    .delete()
    .returning<{ answer: Buffer }[]>('answer');
  return row && vault.unseal(purposeOf(state), row.answer);
}
