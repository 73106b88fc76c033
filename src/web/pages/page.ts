import type { Context } from 'koa';
import { MAX_BYTES, readForm } from '../../http/body.ts';
import { found } from '../../http/errors.ts';
import { clientAddress, refuse } from '../../http/request.ts';
import type { Params } from '../../http/route.ts';
import type { Endpoint } from '../../http/router.ts';
import { inUsersTurn } from '../../http/user-turns.ts';
import { isStorable } from '../../http/validate.ts';
import { type IssuerWork, inIssuer } from '../../model/issuers/model.ts';
import { findSession, SESSION_COOKIE, type Session } from '../../model/sessions/model.ts';
import { holdSignIn } from '../../model/sessions/standing.ts';
import { getSite, type Site } from '../../model/sites/site.ts';
import { addressGroup } from '../../platform/networks.ts';
import type { Platform } from '../../platform/platform.ts';
import { reading, transact, type Work } from '../../platform/work.ts';
import { isMarked, passesCsrf } from './csrf.ts';
import { rememberBrowser } from './known-browser.ts';
import { pageBehind } from './onward.ts';
import { renderNotice, type Surface, seeOther } from './render.ts';
import { answerOnce } from './repeats.ts';

/** One request for a hosted page. */
export interface Visit extends Surface {
  site: Site;
  params: Params;
  session: Session | undefined;
  beforePasskey?: boolean;
  /** For reads. */
  work: IssuerWork;
  /** A value from the form, or on a GET from the query; empty when there is none. */
  field(name: string): string;
  fields: URLSearchParams;
}

export interface Page {
  method: 'GET' | 'POST';
  /** Under the issuer's URL. */
  path: string;
  /** Another site posts to it, so there is no CSRF check. It must do nothing on the strength of a cookie. */
  crossSite?: true;
  /** For a form that needs more room than usual. */
  maxBytes?: number;
  handle(visit: Visit): Promise<void> | void;
}

/** Ends a request early with a notice, from however deep. */
export class PageNotice extends Error {
  readonly notice: Parameters<typeof renderNotice>[2];

  constructor(key: string, notice: PageNotice['notice']) {
    super(key);
    this.notice = notice;
  }
}

/** Ends a request early by sending the browser on. The message is the address. */
export class PageRedirect extends Error {}

/** Every change that a page makes, in one transaction. The browser's sign-in, if it came with one, must still stand. */
export function changeOnPage<T>({ platform, session }: Visit, change: (work: Work) => Promise<T>): Promise<T> {
  return inUsersTurn(session?.user_id, () =>
    transact(platform, async (work) => {
      if (session && !(await holdSignIn(work.db, session))) throw new PageNotice('error.expired', { status: 400 });
      return change(work);
    }),
  );
}

/** A change made by this user. */
export function changeAs<T>(visit: Visit, userId: string | null, change: (work: IssuerWork) => Promise<T>): Promise<T> {
  return changeOnPage(visit, (work) => change(inIssuer(work, visit.site.issuer, { type: 'user', id: userId })));
}

/** For a change that rests on some other proof, such as a mailed link, and owes nothing to the browser's sign-in. */
export function withoutSignIn(visit: Visit): Visit {
  return { ...visit, session: undefined };
}

export function pageEndpoint(platform: Platform, page: Page): Endpoint {
  return {
    method: page.method,
    path: `/{issuer_id}${page.path}`,
    async serve(ctx, params) {
      let surface: Surface = { ctx, platform };
      try {
        const visit = await beginVisit(platform, ctx, params, page);
        surface = visit;
        const isOurForm = page.method === 'POST' && !page.crossSite;
        const token = visit.field('csrf');
        if (isOurForm && !passesCsrf(ctx, visit.site, platform.vault, token))
          throw new PageNotice('error.csrf', { status: 403, link: pageBehind(visit) });
        if (page.method === 'POST') await platform.limits.spend('form', senderOf(visit));
        if (visit.session) await rememberBrowser(visit, visit.site, visit.session);
        await (isOurForm && isMarked(token)
          ? answerOnce(visit, `${ctx.url} ${visit.fields}`, () => page.handle(visit))
          : page.handle(visit));
      } catch (error) {
        renderFailure(surface, error);
      }
    },
  };
}

export function senderOf({ ctx, platform }: Surface): string {
  return addressGroup(clientAddress(ctx, platform.settings));
}

export function renderFailure(surface: Surface, error: unknown): void {
  if (error instanceof PageRedirect) {
    seeOther(surface.ctx, error.message);
    return;
  }
  if (error instanceof PageNotice) {
    renderNotice(surface, error.message, error.notice);
    return;
  }
  const { status, message } = refuse(surface.ctx, surface.platform.log, error);
  const key =
    status === 404
      ? 'error.notFound'
      : status >= 500
        ? 'error.server'
        : status === 429
          ? 'error.rate'
          : 'error.request';
  renderNotice(surface, key, { status, detail: status === 404 ? undefined : message });
}

async function beginVisit(platform: Platform, ctx: Context, params: Params, page: Page): Promise<Visit> {
  const site = await getSite(platform, ctx, params.issuer_id);
  // Counted before it is read, so that one sender cannot hold many in memory.
  const isLarge = page.maxBytes && Number(ctx.get('content-length')) > MAX_BYTES;
  if (isLarge) await platform.limits.spend('large form', senderOf({ ctx, platform }));
  const maxBytes = isLarge ? page.maxBytes : undefined;
  const fields = ctx.method === 'POST' ? await readForm(ctx, maxBytes) : new URLSearchParams(ctx.querystring);
  found([...Object.values(params), ...fields.values()].every(isStorable) || undefined, 'page');
  return {
    ctx,
    platform,
    site,
    organization: site.organization,
    params,
    session: await findSession(platform.db, site, ctx.cookies.get(SESSION_COOKIE)),
    work: inIssuer(reading(platform), site.issuer),
    field: (name) => fields.get(name) ?? '',
    fields,
  };
}
