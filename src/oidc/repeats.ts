import type { Site } from '../model/sites/site.ts';
import { readSingleUse } from '../tokens/read.ts';
import { browserSecret, passesCsrf } from '../web/pages/csrf.ts';
import type { Surface } from '../web/pages/render.ts';
import { answerOnce, type KeptAnswer, keptAnswer } from '../web/pages/repeats.ts';
import { type OidcContext, type Realm, stateOf } from './request-state.ts';

const RESUMPTION = /^\/(?:authorize|device)\/([\w-]+)$/;

/** The library's own steps that a double click repeats: confirming a device, and ending a request after a form. */
export async function withRepeats(
  { platform, site }: Realm,
  ctx: OidcContext,
  next: () => Promise<void>,
): Promise<void> {
  const visit = { ctx, platform, site };
  if (ctx.method === 'POST' && ctx.path === '/device' && passesCsrf(ctx, site, platform.vault, String(ctx.query.once)))
    return answerOnce(visit, ctx.url, next);
  const uid = ctx.method === 'GET' ? RESUMPTION.exec(ctx.path)?.[1] : undefined;
  if (!uid || !browserSecret(ctx)) return next();
  const end = async (): Promise<void> => {
    await next();
    Object.assign(visit, { session: stateOf(ctx).session });
  };
  await answerOnce(visit, uid, end, { isWorthKeeping: () => true, isStillGood: (answer) => isUnspent(visit, answer) });
}

/** The browser may have dropped the answer that ended this request. It gets it again, unless the app has had the code. */
export async function repeatEnding(visit: Surface & { site: Site }, uid: string): Promise<boolean> {
  const kept = keptAnswer(visit, uid);
  const answer = await kept.read();
  return answer !== undefined && (await isUnspent(visit, answer)) && kept.giveAgain(answer);
}

async function isUnspent(
  { platform, site }: Surface & { site: Site },
  { headers, body }: KeptAnswer,
): Promise<boolean> {
  const code = /(?:[?&#]code=|name="code" value=")([\w-]+)/.exec(`${headers.location} ${body}`)?.[1];
  return !code || (await readSingleUse(platform, site, 'code', code))?.consumed_at === null;
}
