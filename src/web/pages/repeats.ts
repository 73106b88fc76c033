import type { OutgoingHttpHeaders } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { findSession, SESSION_COOKIE, type Session } from '../../model/sessions/model.ts';
import type { Site } from '../../model/sites/site.ts';
import { now, SECOND } from '../../platform/clock.ts';
import { hashSecret } from '../../platform/secrets.ts';
import { browserSecret } from './csrf.ts';
import type { Surface } from './render.ts';

// A double click sends a form twice, and the browser shows only the second answer. So the first is kept for a moment,
// sealed, and the same browser gets it again.

const KEPT_FOR = 10 * SECOND;
const PATIENCE = 15 * SECOND;
const UNDER_WAY = Buffer.alloc(0);

type AtSite = Surface & { site: Site; session?: Session | undefined };

export interface KeptAnswer {
  status: number;
  headers: OutgoingHttpHeaders;
  body: string;
  /** The hash of the sign-in's cookie that the request came with. */
  sentBy: string;
  /** Whether that was a live one. */
  signedIn: boolean;
}

/** Where this browser's answer to one request is kept. */
export function keptAnswer(visit: AtSite, request: string) {
  const { ctx, platform, site } = visit;
  const { db, vault } = platform;
  const key = vault.mac(`repeat ${site.url}`, JSON.stringify([browserSecret(ctx), request]));
  const [hash, purpose] = [hashSecret(key), `kept answer ${key}`];
  const rows = () => db<{ hash: Buffer; response: Buffer; expires_at: number }>('idempotency_keys');
  const cookieHash = (cookie = ctx.cookies.get(SESSION_COOKIE)): string => hashSecret(cookie ?? '').toString('hex');
  const put = (response: Buffer) =>
    rows()
      .insert({ hash, response, expires_at: now() + (response === UNDER_WAY ? PATIENCE : KEPT_FOR) })
      .onConflict('hash')
      .merge();

  return {
    /** True for the first request, which is then to be carried out. */
    claim: async () =>
      (await put(UNDER_WAY).where('idempotency_keys.expires_at', '<=', now()).returning('hash')).length > 0,
    drop: () => rows().where({ hash }).delete(),
    keep() {
      const { 'x-request-id': _, ...headers } = ctx.response.headers;
      const answer: KeptAnswer = {
        status: ctx.status,
        headers,
        body: String(ctx.body ?? ''),
        sentBy: cookieHash(),
        signedIn: Boolean(visit.session),
      };
      return put(vault.seal(purpose, JSON.stringify(answer)));
    },
    /** Waits for one that is under way. */
    async read(): Promise<KeptAnswer | undefined> {
      for (;;) {
        const row = await rows().where({ hash }).where('expires_at', '>', now()).first();
        if (row?.response.length !== 0) return row && JSON.parse(vault.unseal(purpose, row.response));
        await sleep(50);
      }
    },
    /** Not once the browser has signed out, or in as someone else: then the same form means something new. */
    async giveAgain({ status, headers, body, sentBy, signedIn }: KeptAnswer): Promise<boolean> {
      const setting = [headers['set-cookie'] ?? []].flat().find((each) => each.startsWith(`${SESSION_COOKIE}=`));
      const given = setting?.slice(SESSION_COOKIE.length + 1).split(';')[0];
      if (cookieHash() !== sentBy && (given === undefined || cookieHash() !== cookieHash(given))) return false;
      const restsOn = given ?? (signedIn ? ctx.cookies.get(SESSION_COOKIE) : undefined);
      if (restsOn && !(await findSession(db, site, restsOn))) return false;
      Object.assign(ctx, { status, body });
      ctx.set(headers as Record<string, string | string[]>);
      return true;
    },
  };
}

interface Repeating {
  isWorthKeeping?(): boolean;
  isStillGood?(answer: KeptAnswer): Promise<boolean>;
}

/** Runs `answer`, unless this browser has just sent the same. A refusal is not kept, so every wrong guess counts. */
export async function answerOnce(
  visit: AtSite,
  request: string,
  answer: () => Promise<void> | void,
  { isWorthKeeping = () => !setsOut(visit), isStillGood = async () => true }: Repeating = {},
): Promise<void> {
  const kept = keptAnswer(visit, request);
  const deadline = performance.now() + PATIENCE;
  while (!(await kept.claim()) && performance.now() < deadline) {
    const first = await kept.read();
    if (first && (await isStillGood(first)) && (await kept.giveAgain(first))) return;
    if (first) await kept.drop();
  }
  let worked = false;
  try {
    await answer();
    worked = visit.ctx.status < 400 && isWorthKeeping();
  } finally {
    // The change is made, and its answer must go out whatever becomes of the copy.
    await (worked ? kept.keep() : kept.drop()).catch((err: unknown) =>
      visit.platform.log.warn({ err }, 'a form’s answer was not kept'),
    );
  }
}

/** For a provider, with a state that works once. Setting out again does no harm, and a copy might be spent. */
function setsOut({ ctx, site }: AtSite): boolean {
  const { location, 'set-cookie': cookies } = ctx.response.headers;
  const leaves = !String(location).startsWith(`${site.url}/`) || String(location).startsWith(`${site.url}/sso/`);
  return Boolean(location) && leaves && !String(cookies).includes(SESSION_COOKIE);
}
