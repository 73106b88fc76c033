import type { Visit } from '../pages/page.ts';
import { MINUTE, now } from '../platform/clock.ts';
import type { User } from '../users/model.ts';

const MAX_FAILURES = 10;
const WINDOW = 15 * MINUTE;

export const LOCKOUT_MINUTES = WINDOW / MINUTE;

/** A new password starts the count afresh, since it begins a new epoch. */
export function passwordSubject(email: string, user: User | undefined): string {
  return `${email} ${user?.sign_in_epoch ?? 0}`;
}

/**
 * Runs one guess at a credential, unless there have been too many wrong ones for this subject.
 * The count is looked at again after the guess, so that guesses made in parallel cannot outrun it.
 */
export async function guarded(
  visit: Visit,
  subject: string,
  guess: () => Promise<boolean>,
): Promise<'right' | 'wrong' | 'locked'> {
  const { db, vault } = visit.platform;
  // Keyed, because what people type as an address is sometimes their password.
  const key = vault.mac(`sign-in failures ${visit.site.issuer.id}`, subject);
  const failures = async (): Promise<number> => {
    const row = db('sign_in_failures').where({ key }).where('expires_at', '>', now());
    return (await row.first<{ failures: number } | undefined>('failures'))?.failures ?? 0;
  };
  if ((await failures()) >= MAX_FAILURES) return 'locked';

  if (await guess()) {
    const before = await failures();
    if (before >= MAX_FAILURES) return 'locked';
    if (before > 0) await db('sign_in_failures').where({ key }).delete();
    return 'right';
  }
  const { rows } = await db.raw<{ rows: { failures: number }[] }>(
    `INSERT INTO sign_in_failures AS f VALUES (:key, 1, :expires) ON CONFLICT (key) DO UPDATE
     SET failures = CASE WHEN f.expires_at > :now THEN f.failures + 1 ELSE 1 END, expires_at = :expires
     RETURNING failures`,
    { key, now: now(), expires: now() + WINDOW },
  );
  return (rows[0]?.failures ?? 0) > MAX_FAILURES ? 'locked' : 'wrong';
}
