import { setCookie } from '../../model/sites/cookies.ts';
import type { Journey } from '../../model/sso/protocol.ts';
import { MINUTE, now } from '../../platform/clock.ts';
import { hashSecret, newSecret } from '../../platform/secrets.ts';
import { PageNotice, type Visit } from '../pages/page.ts';
import type { Flow } from './flow.ts';

/** Names the browser that set out, so that nobody can be signed in by being sent another's answer. */
const SSO_COOKIE = 'muster_sso';
const ATTEMPT_LIFETIME = 15 * MINUTE;

/** What is remembered while the browser is at the provider. */
export interface Attempt {
  orgId: string;
  key: string;
  siteUrl: string;
  browser: string;
  flow: Flow;
  kept: Journey['kept'];
  /** What the browser must post to get there. */
  post?: Required<Pick<Journey, 'url' | 'form'>>;
  /** Makes it a test sign-in, of the settings with this fingerprint. */
  test?: string;
}

export const expired = (): PageNotice => new PageNotice('error.expired', { status: 400 });

const purposeOf = (state: string): string => `sso attempt ${hashSecret(state).toString('hex')}`;

function rowOf({ platform, site }: Visit, state: string) {
  return platform
    .db('sso_attempts')
    .where({ issuer_id: site.issuer.id, state_hash: hashSecret(state) })
    .where('expires_at', '>', now());
}

export async function saveAttempt(
  visit: Visit,
  state: string,
  begun: Omit<Attempt, 'siteUrl' | 'browser'>,
): Promise<void> {
  const { ctx, site, platform } = visit;
  const attempt: Attempt = { ...begun, siteUrl: site.url, browser: ctx.cookies.get(SSO_COOKIE) ?? newSecret() };
  await platform.db('sso_attempts').insert({
    state_hash: hashSecret(state),
    issuer_id: site.issuer.id,
    attempt: platform.vault.seal(purposeOf(state), JSON.stringify(attempt)),
    expires_at: now() + ATTEMPT_LIFETIME,
  });
  setCookie(ctx, site, SSO_COOKIE, attempt.browser, ATTEMPT_LIFETIME);
}

export async function readAttempt(visit: Visit, state: string): Promise<Attempt> {
  const [sealed] = await rowOf(visit, state).pluck<Buffer[]>('attempt');
  if (!sealed) throw expired();
  return JSON.parse(visit.platform.vault.unseal(purposeOf(state), sealed));
}

export function requireSameBrowser({ ctx }: Visit, { browser }: Attempt): void {
  if (browser !== ctx.cookies.get(SSO_COOKIE)) throw expired();
}

export async function spendAttempt(visit: Visit, state: string, attempt: Attempt): Promise<void> {
  requireSameBrowser(visit, attempt);
  if ((await rowOf(visit, state).delete()) === 0) throw expired();
}
