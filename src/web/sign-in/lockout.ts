import { factorsOf } from '../../model/factors/factors.ts';
import type { User } from '../../model/users/model.ts';
import { verifyPassword } from '../../model/users/passwords.ts';
import { MINUTE, now } from '../../platform/clock.ts';
import { isKnownBrowser } from '../pages/known-browser.ts';
import { senderOf, type Visit } from '../pages/page.ts';

const MAX_FAILURES = 10;
const WINDOW = 15 * MINUTE;

export const LOCKOUT_MINUTES = WINDOW / MINUTE;

type Outcome = 'right' | 'wrong' | 'locked';
type Account = Pick<User, 'id' | 'sign_in_epoch'>;

/** A new password starts the count afresh, since it begins a new epoch. */
export function guessPassword(visit: Visit, email: string, user: User | undefined, password: string): Promise<Outcome> {
  return guarded(visit, user, `${email} ${user?.sign_in_epoch ?? 0}`, () =>
    verifyPassword(user?.password_hash, password, senderOf(visit)),
  );
}

/**
 * The count belongs to the oldest factor, and not to the epoch: a new password must not clear it, and it must go
 * when a squatter's factors do.
 */
export async function guessSecondFactor(visit: Visit, user: Account, guess: () => Promise<boolean>): Promise<Outcome> {
  const oldest = await factorsOf(visit.work, user.id).orderBy(['created_at', 'id']).first();
  return guarded(visit, user, `second factor ${user.id} ${oldest?.id}`, guess);
}

/**
 * Runs one guess at a credential, unless there have been too many wrong ones for this subject.
 * The count is looked at again after the guess, so that guesses made in parallel cannot outrun it.
 */
async function guarded(
  visit: Visit,
  user: Account | undefined,
  subject: string,
  guess: () => Promise<boolean>,
): Promise<Outcome> {
  const { db, vault } = visit.platform;
  // The user's own browsers have a count that no stranger can spend. They share it, so more cookies give no more guesses.
  const browsers = user && isKnownBrowser(visit, visit.site, user) ? ` known at ${visit.site.url}` : '';
  // Keyed, because what people type as an address is sometimes their password.
  const key = vault.mac(`sign-in failures ${visit.site.issuer.id}${browsers}`, subject);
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
