import { setCookie } from '../../model/sites/cookies.ts';
import type { Journey } from '../../model/sso/protocol.ts';
import { MINUTE, now } from '../../platform/clock.ts';
import { hashSecret, newSecret } from '../../platform/secrets.ts';
import { PageNotice, type Visit } from '../pages/page.ts';
import type { Flow } from './flow.ts';

/** Names the browser that set out, so that nobody can be signed in by being sent another's answer. */
const SSO_COOKIE = 'muster_sso';
const ATTEMPT_LIFETIME = 15 * MINUTE;

/** What is remembered while the browser is at a provider. */
interface Away {
  siteUrl: string;
  browser: string;
  flow: Flow;
  kept: Journey['kept'];
}

interface Attempts {
  sso: {
    orgId: string;
    key: string;
    /** What the browser must post to get there. */
    post?: Required<Pick<Journey, 'url' | 'form'>>;
    /** Makes it a test sign-in, of the settings with this fingerprint. */
    test?: string;
  };
  social: {
    providerId: string;
    host: string;
    errand: 'sign in' | 'link' | 'test';
    /** The sign-in that asked for a link or a test. */
    sessionId?: string;
  };
}

export type Attempt<Kind extends keyof Attempts> = Away & Attempts[Kind];

export const expired = (): PageNotice => new PageNotice('error.expired', { status: 400 });

const purposeOf = (kind: keyof Attempts, state: string): string =>
  `${kind} attempt ${hashSecret(state).toString('hex')}`;

function rowOf({ platform, site }: Visit, state: string) {
  return platform
    .db('sso_attempts')
    .where({ issuer_id: site.issuer.id, state_hash: hashSecret(state) })
    .where('expires_at', '>', now());
}

export async function saveAttempt<Kind extends keyof Attempts>(
  visit: Visit,
  kind: Kind,
  state: string,
  begun: Attempts[Kind] & Pick<Away, 'flow' | 'kept'>,
): Promise<void> {
  const { ctx, site, platform } = visit;
  const attempt = { ...begun, siteUrl: site.url, browser: ctx.cookies.get(SSO_COOKIE) ?? newSecret() };
  await platform.db('sso_attempts').insert({
    state_hash: hashSecret(state),
    issuer_id: site.issuer.id,
    attempt: platform.vault.seal(purposeOf(kind, state), JSON.stringify(attempt)),
    expires_at: now() + ATTEMPT_LIFETIME,
  });
  setCookie(ctx, site, SSO_COOKIE, attempt.browser, ATTEMPT_LIFETIME);
}

export async function readAttempt<Kind extends keyof Attempts>(
  visit: Visit,
  kind: Kind,
  state: string,
): Promise<Attempt<Kind>> {
  const [sealed] = await rowOf(visit, state).pluck<Buffer[]>('attempt');
  const text = sealed && visit.platform.vault.tryUnseal(purposeOf(kind, state), sealed);
  if (!text) throw expired();
  return JSON.parse(text);
}

export function requireSameBrowser({ ctx }: Visit, { browser }: Away): void {
  if (browser !== ctx.cookies.get(SSO_COOKIE)) throw expired();
}

export async function spendAttempt(visit: Visit, state: string, attempt: Away): Promise<void> {
  requireSameBrowser(visit, attempt);
  if ((await rowOf(visit, state).delete()) === 0) throw expired();
}
