import type { Session } from '../../model/sessions/model.ts';
import { setCookie } from '../../model/sites/cookies.ts';
import type { Site } from '../../model/sites/site.ts';
import type { User } from '../../model/users/model.ts';
import { DAY } from '../../platform/clock.ts';
import type { Surface } from './render.ts';

/** A browser in which a user has signed in. The cookie opens nothing: it only picks the count that a guess goes to. */

const COOKIE = 'muster_known';
const LIFETIME = 365 * DAY;
const MAX_USERS = 5;

type Account = Pick<User, 'id' | 'sign_in_epoch'>;
type Mark = Account & { session_id: string };

const purposeOf = (site: Site): string => `known browser ${site.url}`;

function marksOf({ ctx, platform }: Surface, site: Site): Mark[] {
  return platform.vault.openNote<Mark[]>(purposeOf(site), ctx.cookies.get(COOKIE)) ?? [];
}

/** Once for each sign-in, at the first page that it comes to. */
export async function rememberBrowser(surface: Surface, site: Site, session: Session): Promise<void> {
  const { ctx, platform } = surface;
  const marks = marksOf(surface, site);
  if (marks.some(({ session_id }) => session_id === session.id)) return;
  // Read together, so that a sign-in which has just been ended cannot take the epoch that came after it.
  const mark = await platform
    .db('sessions as s')
    .join('users as u', { 'u.issuer_id': 's.issuer_id', 'u.id': 's.user_id' })
    .where({ 's.issuer_id': site.issuer.id, 's.id': session.id, 's.cookie_hash': session.cookie_hash })
    .first<Mark | undefined>('u.id', 'u.sign_in_epoch', 's.id as session_id');
  if (!mark) return;
  const kept = [mark, ...marks.filter(({ id }) => id !== mark.id)].slice(0, MAX_USERS);
  setCookie(ctx, site, COOKIE, platform.vault.sealNote(purposeOf(site), kept, LIFETIME), LIFETIME);
}

/** Whatever ends all of a user's sign-ins begins a new epoch, in which no browser is known. */
export function isKnownBrowser(surface: Surface, site: Site, user: Account): boolean {
  return marksOf(surface, site).some(({ id, sign_in_epoch }) => id === user.id && sign_in_epoch === user.sign_in_epoch);
}
