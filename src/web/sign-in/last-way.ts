import { setCookie } from '../../model/sites/cookies.ts';
import { DAY } from '../../platform/clock.ts';
import type { Visit } from '../pages/page.ts';

const COOKIE = 'muster_way';

/** A method, `sso`, or a social provider's id. It says nothing of who signed in. */
export function rememberWay({ ctx, site }: Visit, way: string): void {
  setCookie(ctx, site, COOKIE, way, 365 * DAY);
}

export const lastWay = ({ ctx }: Visit): string | undefined => ctx.cookies.get(COOKIE);
