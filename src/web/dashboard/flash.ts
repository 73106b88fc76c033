import { setCookie } from '../../model/sites/cookies.ts';
import { MINUTE } from '../../platform/clock.ts';
import type { Visit } from '../pages/page.ts';
import type { Revealed } from './screen.ts';

/** What an action tells the page that follows it. It goes sealed in a cookie, so a reload repeats nothing. */
interface Flash {
  done: string;
  warning?: boolean;
  reveal?: Revealed[];
}

const COOKIE = 'muster_flash';
const LIFETIME = 2 * MINUTE;
// Browsers drop a cookie of more than 4 KB.
const LONGEST_MESSAGE = 600;

// It may hold a secret, so it opens only for the same sign-in, on the one page.
const purposeOf = ({ site, session }: Visit, path: string): string => `flash ${site.url}${path} ${session?.id}`;

export function leaveFlash(visit: Visit, path: string, { done, warning, reveal }: Flash): void {
  const flash = { done: done.length > LONGEST_MESSAGE ? `${done.slice(0, LONGEST_MESSAGE).toWellFormed()}…` : done };
  const note = visit.platform.vault.sealNote(purposeOf(visit, path), { ...flash, warning, reveal }, LIFETIME);
  setCookie(visit.ctx, visit.site, COOKIE, note, LIFETIME);
}

export function takeFlash(visit: Visit, path: string): Flash | undefined {
  const flash = visit.platform.vault.openNote<Flash>(purposeOf(visit, path), visit.ctx.cookies.get(COOKIE));
  if (flash) setCookie(visit.ctx, visit.site, COOKIE, null);
  return flash;
}
