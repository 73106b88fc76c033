import { clientAddress } from '../../http/request.ts';
import { isConnection, isMultiFactor, type SignInMethod } from '../../model/assurance/assurance.ts';
import { connectionKey } from '../../model/connections/connection.ts';
import { factorsOf } from '../../model/factors/factors.ts';
import { settingsOf } from '../../model/issuers/model.ts';
import { binds, connectionFor } from '../../model/organizations/domain-holders.ts';
import { startSession } from '../../model/sessions/changes.ts';
import { findSession, SESSION_COOKIE, SESSION_LIFETIME, type Session } from '../../model/sessions/model.ts';
import { setCookie } from '../../model/sites/cookies.ts';
import { updateUser } from '../../model/users/changes.ts';
import { type User, usersOf } from '../../model/users/model.ts';
import { MINUTE, now } from '../../platform/clock.ts';
import { changeAs, PageNotice, type Visit, withoutSignIn } from '../pages/page.ts';
import { seeOther } from '../pages/render.ts';
import { joinIfAutomatic } from './by-domain.ts';
import { type Flow, flowUrl } from './flow.ts';
import { invitedAddress } from './forms.ts';
import { rememberWay } from './last-way.ts';
import { finishLinking, type Linking } from './linking.ts';
import { askForProof, PROOF_LIFETIME } from './proof.ts';
import { sendToProvider } from './sso.ts';

const PENDING_COOKIE = 'muster_pending';
const PENDING_LIFETIME = 10 * MINUTE;

export const RECENT = 15 * MINUTE;

/** What someone has shown so far. */
export interface Progress {
  user: Pick<User, 'id' | 'email' | 'sign_in_epoch'>;
  methods: SignInMethod[];
  authenticatedAt: number;
  factorShownAt?: number | null;
  /** The sign-in that showed some of the methods. They count only while it stands. */
  builtOn?: string;
  linking?: Linking;
}

/** For a first factor that has just been checked. In a step-up it adds to what the browser's sign-in has shown. */
export async function signInWith(
  visit: Visit,
  flow: Flow,
  user: User,
  method: SignInMethod,
  { way, linking }: { way?: string; linking?: Linking } = {},
): Promise<void> {
  if (!flow.stepUp) rememberWay(visit, way ?? (isConnection(method) ? 'sso' : method));
  // Read again, since proving an address or setting a password may just have ended it.
  visit.session &&= await findSession(visit.work.db, visit.site, visit.ctx.cookies.get(SESSION_COOKIE));
  const earlier = flow.stepUp && visit.session?.user_id === user.id ? visit.session : undefined;
  if (earlier && !flow.fresh && earlier.authenticated_at > now() - RECENT) {
    return completeSignIn(visit, flow, having({ ...progressOf(user, earlier), linking }, method));
  }
  // The time starts again, so an old second factor must not ride along and look new.
  const kept = earlier?.methods.filter((each) => (flow.fresh ? isConnection(each) : !isMultiFactor([each]))) ?? [];
  return completeSignIn(
    visit,
    flow,
    having({ user, methods: kept, authenticatedAt: now(), builtOn: earlier?.id, linking }, method),
  );
}

/** Every way of signing in ends here, so this is where the rules on who may be signed in are kept. */
export async function completeSignIn(visit: Visit, flow: Flow, progress: Progress): Promise<void> {
  const { ctx, site, work } = visit;
  const { user, methods } = progress;
  const home = await connectionFor(work, user.email);
  if (home && binds(home) && !methods.includes(connectionKey(home))) {
    return sendToProvider(visit, { ...flow, email: user.email }, home);
  }
  if (!isMultiFactor(methods) && (await factorsOf(work, user.id).first())) {
    keepPending(visit, progress, PENDING_LIFETIME);
    return seeOther(ctx, flowUrl(visit, '/second-factor', flow));
  }
  const account = await usersOf(work).where({ id: user.id, status: 'active' }).first();
  if (account && (await lacksProof(visit, flow, progress, account))) {
    keepPending(visit, progress, PROOF_LIFETIME);
    return askForProof(visit, { email: user.email, userId: user.id, flow, reason: { kind: 'sign-in' } });
  }
  await establishSession(visit, await linked(visit, progress));
  if (account && !flow.picks) await joinIfAutomatic(visit, account);
  seeOther(ctx, site.url + flow.next);
}

async function linked(visit: Visit, progress: Progress): Promise<Progress> {
  if (!progress.linking) return progress;
  const user = await finishLinking(visit, progress.user, progress.linking);
  // Replacing a link ends every sign-in, and this one is to go on.
  return {
    ...progress,
    user,
    builtOn: user.sign_in_epoch === progress.user.sign_in_epoch ? progress.builtOn : undefined,
  };
}

function keepPending(visit: Visit, { user: { id, email, sign_in_epoch }, ...rest }: Progress, lifetime: number): void {
  const pending = visit.platform.vault.sealNote(
    pendingPurpose(visit),
    { ...rest, user: { id, email, sign_in_epoch } },
    lifetime,
  );
  setCookie(visit.ctx, visit.site, PENDING_COOKIE, pending, lifetime);
}

/** Whether the issuer wants the address verified first. The mailed token of an invitation to it does that. */
async function lacksProof(visit: Visit, flow: Flow, { user }: Progress, account: User): Promise<boolean> {
  if (account.email_verified || !settingsOf(visit.site.issuer).require_verified_email) return false;
  if ((await invitedAddress(visit, flow)) !== user.email) return true;
  await changeAs(withoutSignIn(visit), user.id, async (work) => {
    const same = await usersOf(work)
      .where({ id: user.id, email: user.email, sign_in_epoch: user.sign_in_epoch })
      .forNoKeyUpdate()
      .first();
    if (same) await updateUser(work, same, { email_verified: true });
  });
  return false;
}

export async function establishSession(visit: Visit, progress: Progress): Promise<void> {
  const { ctx, site, platform } = visit;
  const { user, methods, authenticatedAt, builtOn } = progress;
  if (builtOn && builtOn !== visit.session?.id) throw new PageNotice('error.expired', { status: 400 });
  const cookie = await changeAs(builtOn ? visit : withoutSignIn(visit), user.id, async (work) => {
    // Held, so that blocking the user or changing the password either comes first or ends this sign-in too.
    const current = await usersOf(work).where({ id: user.id }).forShare().first();
    if (current?.status !== 'active') throw new PageNotice('error.blocked', { status: 403 });
    if (current.sign_in_epoch !== user.sign_in_epoch || current.email !== user.email)
      throw new PageNotice('error.expired', { status: 400 });
    const signIn = {
      user_id: user.id,
      domain: site.domain,
      methods: [...new Set(methods)],
      authenticated_at: authenticatedAt,
      factor_shown_at: progress.factorShownAt ?? null,
    };
    const browser = {
      ip: clientAddress(ctx, platform.settings),
      user_agent: ctx.get('user-agent').slice(0, 500) || null,
    };
    return startSession(work, { ...signIn, ...browser }, visit.session);
  });
  setCookie(ctx, site, SESSION_COOKIE, cookie, SESSION_LIFETIME);
  if (ctx.cookies.get(PENDING_COOKIE)) setCookie(ctx, site, PENDING_COOKIE, null);
}

const pendingPurpose = (visit: Visit): string => `half-done sign-in ${visit.site.url}`;

/** A sign-in that has passed its first factor and waits for the second. */
export function pendingProgress(visit: Visit): Progress | undefined {
  return visit.platform.vault.openNote(pendingPurpose(visit), visit.ctx.cookies.get(PENDING_COOKIE));
}

export function progressOf(user: User, { id, methods, authenticated_at, factor_shown_at }: Session): Progress {
  return { user, methods, authenticatedAt: authenticated_at, factorShownAt: factor_shown_at, builtOn: id };
}

/** With one more method, which has just been checked. */
export function having(progress: Progress, method: SignInMethod): Progress {
  return {
    ...progress,
    methods: [...progress.methods, method],
    ...(isMultiFactor([method]) && { factorShownAt: now() }),
  };
}
