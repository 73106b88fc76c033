import { clientAddress } from '../http/request.ts';
import { setCookie } from '../issuers/cookies.ts';
import { settingsOf } from '../issuers/model.ts';
import { changeAs, PageNotice, type Visit } from '../pages/page.ts';
import { seeOther } from '../pages/render.ts';
import { startSession } from '../sessions/changes.ts';
import { SESSION_COOKIE, SESSION_LIFETIME, type SignInMethod } from '../sessions/model.ts';
import { type User, usersOf } from '../users/model.ts';
import type { Flow } from './flow.ts';

export function requireMethod(visit: Visit, method: SignInMethod): void {
  if (!settingsOf(visit.site.issuer).login_methods.includes(method))
    throw new PageNotice('error.method', { status: 403 });
}

/** Every way of signing in ends here, so this is where the rules on who may be signed in are kept. */
export async function completeSignIn(visit: Visit, flow: Flow, proven: User, method: SignInMethod): Promise<void> {
  const { ctx, site, platform } = visit;
  requireMethod(visit, method);
  const cookie = await changeAs(visit, proven.id, async (work) => {
    // Held, so that blocking the user or changing the password either comes first or ends this sign-in too.
    const user = await usersOf(work).where({ id: proven.id }).forShare().first();
    if (user?.status !== 'active') throw new PageNotice('error.blocked', { status: 403 });
    if (user.password_hash !== proven.password_hash) throw new PageNotice('error.expired', { status: 400 });
    const browser = {
      ip: clientAddress(ctx, platform.settings),
      user_agent: ctx.get('user-agent').slice(0, 500) || null,
    };
    return startSession(work, { user_id: user.id, domain: site.domain, methods: [method], ...browser }, visit.session);
  });
  setCookie(ctx, site, SESSION_COOKIE, cookie, SESSION_LIFETIME);
  seeOther(ctx, site.url + flow.next);
}
