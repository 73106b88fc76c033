import { recordEvent } from '../../journal/record.ts';
import { noteSignal } from '../../journal/signals.ts';
import { nextVersion, now } from '../../platform/clock.ts';
import { newId } from '../../platform/ids.ts';
import { hashSecret, newSecret } from '../../platform/secrets.ts';
import type { IssuerWork } from '../issuers/model.ts';
import { isUnproven, type User } from '../users/model.ts';
import { queueLogouts } from './back-channel.ts';
import { presentSession, SESSION_LIFETIME, type Session } from './model.ts';

type EndReason =
  | 'logout'
  | 'revoked'
  | 'user_blocked'
  | 'user_deleted'
  | 'password_changed'
  | 'address_claimed'
  | 'factors_reset'
  | 'made_operator'
  | 'address_changed_hands';

type SignIn = Pick<
  Session,
  'user_id' | 'domain' | 'methods' | 'authenticated_at' | 'factor_shown_at' | 'ip' | 'user_agent'
>;

/**
 * Signs a browser in, and returns its cookie. The cookie is always new, so one planted beforehand is worth nothing.
 * The same user keeps their sign-in's id; another user's sign-in in this browser is logged out.
 */
export async function startSession(work: IssuerWork, signIn: SignIn, current: Session | undefined): Promise<string> {
  const cookie = newSecret();
  const renewal = {
    ...signIn,
    cookie_hash: hashSecret(cookie),
    updated_at: now(),
    expires_at: now() + SESSION_LIFETIME,
  };
  if (current?.user_id === signIn.user_id) {
    const renewed = await work
      .db('sessions')
      .where({ issuer_id: work.issuer.id, id: current.id })
      .where('expires_at', '>', now())
      .update(renewal);
    if (renewed) return cookie;
  } else if (current) {
    await endSession(work, current, 'logout');
  }
  const session = {
    ...renewal,
    issuer_id: work.issuer.id,
    id: newId('ses'),
    client_ids: [],
    form_state: null,
    active_org_id: null,
    created_at: now(),
  };
  await work.db('sessions').insert(session);
  await recordEvent(work, 'session.created', presentSession(session));
  return cookie;
}

/** Notes the organization that the user is working in, and returns a new cookie unless another call has just set one. */
export async function activateInSession(
  work: IssuerWork,
  session: Session,
  orgId: string,
): Promise<string | undefined> {
  const cookie = newSecret();
  const row = () => work.db('sessions').where({ issuer_id: work.issuer.id, id: session.id });
  await row().update({ active_org_id: orgId, updated_at: nextVersion(session) });
  return (await row()
    .where({ cookie_hash: session.cookie_hash })
    .update({ cookie_hash: hashSecret(cookie) }))
    ? cookie
    : undefined;
}

/** Ends a sign-in and its tokens. Only a logout spares those that were granted `offline_access`. */
export async function endSession(work: IssuerWork, session: Session, reason: EndReason): Promise<void> {
  const owner = { issuer_id: work.issuer.id, user_id: session.user_id };
  const row = () => work.db('sessions').where({ ...owner, id: session.id });
  const grants = () => work.db('grants').where({ ...owner, session_id: session.id });
  // Locked first: a grant that is being made holds the row, and is then seen by the statements below.
  const current = await row().forUpdate().first<Session | undefined>();
  if (!current) return;
  await queueLogouts(work, current);
  await grants()
    .where(reason === 'logout' ? { offline: false } : {})
    .delete();
  // While offline tokens live the row stays, with no cookie, so that an operator can still see and end them.
  if (await grants().first('id'))
    await row().update({ client_ids: [], cookie_hash: hashSecret(newSecret()), expires_at: now() });
  else await row().delete();
  await recordEvent(work, 'session.terminated', { ...presentSession(session), reason });
}

export async function endAllSessions(work: IssuerWork, userId: string, reason: EndReason): Promise<void> {
  const owner = { issuer_id: work.issuer.id, user_id: userId };
  // First, since it locks the user: no sign-in can begin behind the list below.
  const [user]: User[] = await work
    .db('users')
    .where({ issuer_id: work.issuer.id, id: userId })
    .increment('sign_in_epoch')
    .returning('*');
  for (const session of await work.db<Session>('sessions').where(owner)) await endSession(work, session, reason);
  await work.db('grants').where(owner).delete();
  // Also for the user as a whole, since a receiver may keep sessions of its own that outlast ours.
  if (reason === 'user_blocked' || reason === 'user_deleted')
    noteSignal(work, { type: 'session-revoked', member_id: userId, outdates: ['token'], reason });
  // A squatter can change the password, and must not void the links of the address's owner that way.
  if (reason === 'password_changed' && user && isUnproven(user)) return;
  await work
    .db('links')
    .where({ ...owner, used_at: null })
    .delete();
}
