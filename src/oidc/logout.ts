import type { Context } from 'koa';
import type Provider from 'oidc-provider';
import { readForm } from '../http/body.ts';
import { notFound } from '../http/errors.ts';
import { inIssuer } from '../model/issuers/model.ts';
import { endSession } from '../model/sessions/changes.ts';
import { findSession, SESSION_COOKIE, type Session, sessionsOf, signInOfSession } from '../model/sessions/model.ts';
import { setCookie } from '../model/sites/cookies.ts';
import type { Site } from '../model/sites/site.ts';
import { now } from '../platform/clock.ts';
import type { Platform } from '../platform/platform.ts';
import { reading, transact } from '../platform/work.ts';
import { passesCsrf } from '../web/pages/csrf.ts';
import { pageBehind } from '../web/pages/onward.ts';
import { PageNotice, renderFailure } from '../web/pages/page.ts';
import { render, renderNotice, type Surface, seeOther } from '../web/pages/render.ts';
import { answerOnce } from '../web/pages/repeats.ts';
import { type LogoutRequest, readLogoutRequest } from './logout-request.ts';
import { maySendTo } from './strangers.ts';

/** The library's logout knows only the browser's own sign-in, and keeps one question for all its tabs. */

export const LOGOUT_PATH = '/logout';
const CONFIRM = `${LOGOUT_PATH}/confirm`;
const SUCCESS = `${LOGOUT_PATH}/success`;

interface Leaving extends Surface {
  site: Site;
  /** This browser's own sign-in. */
  session?: Session;
}

export async function serveLogout(
  platform: Platform,
  provider: Provider,
  site: Site,
  ctx: Context,
  path: string,
): Promise<void> {
  const visit: Leaving = { ctx, platform, site, organization: site.organization };
  try {
    if (!(path === CONFIRM ? ['POST'] : ['GET', 'HEAD']).includes(ctx.method)) throw notFound('page');
    const fields = path === CONFIRM ? await readForm(ctx) : new URLSearchParams(ctx.querystring);
    visit.locales = fields.get('ui_locales') ?? undefined;
    visit.session = await findSession(platform.db, site, ctx.cookies.get(SESSION_COOKIE));
    if (path === SUCCESS) return visit.session ? await ask(visit, {}) : renderNotice(visit, 'loggedOut');
    if (path === CONFIRM && !passesCsrf(ctx, site, platform.vault, fields.get('xsrf') ?? '')) {
      throw new PageNotice('error.csrf', { status: 400, link: pageBehind(visit) });
    }
    const request = await readLogoutRequest(provider, fields);
    const namesOwn = ctx.method === 'GET' && visit.session && visit.session.id === request.named?.id;
    if (path === CONFIRM) await answerOnce(visit, `${path} ${fields}`, () => signOut(visit, request));
    else await (namesOwn ? signOut(visit, request) : ask(visit, request));
  } catch (error) {
    renderFailure(visit, error);
  }
}

async function ask(visit: Leaving, request: Partial<LogoutRequest>): Promise<void> {
  const { session, platform } = visit;
  // A hint is no reason to show anyone its user's address.
  const isOwn = session && (await signInsToEnd(visit, request)).includes(session);
  const email = isOwn ? (await signInOfSession(platform.db, session)).email : undefined;
  render(visit, 'oidc/logout', { email, parameters: request.parameters ?? {} });
}

async function signOut(visit: Leaving, request: LogoutRequest): Promise<void> {
  const { ctx, platform, site, session, locales } = visit;
  const { client, returnTo } = request;
  const returns = client && returnTo && (await maySendTo(platform.db, client, session));
  const ending = await signInsToEnd(visit, request);
  for (const each of ending) {
    const user = { type: 'user' as const, id: each.user_id };
    await transact(platform, (work) => endSession(inIssuer(work, site.issuer, user), each, 'logout'));
  }
  if (session && ending.includes(session)) setCookie(ctx, site, SESSION_COOKIE, null);
  const query = locales ? `?${new URLSearchParams({ ui_locales: locales })}` : '';
  seeOther(ctx, returns ? returnTo : site.url + SUCCESS + query);
}

/** The one that the hint names, and this browser's, unless that is another user's than a live one that was named. */
async function signInsToEnd(visit: Leaving, { named }: Partial<LogoutRequest>): Promise<Session[]> {
  const { session } = visit;
  const other = named && named.id !== session?.id ? await findLive(visit, named) : undefined;
  const own = !other || other.user_id === session?.user_id ? session : undefined;
  return [other, own].filter((each) => each !== undefined);
}

// Refresh tokens can outlast the cookie. A sign-in with only offline ones left has nothing that a logout ends.
function findLive({ platform, site }: Leaving, { id, user_id }: { id: string; user_id: string }) {
  const { db } = platform;
  const online = db('grants').where({ issuer_id: site.issuer.id, user_id, session_id: id, offline: false });
  return sessionsOf(inIssuer(reading(platform), site.issuer), user_id)
    .where({ id, domain: site.domain })
    .where((live) => live.where('expires_at', '>', now()).orWhereExists(online))
    .first();
}
